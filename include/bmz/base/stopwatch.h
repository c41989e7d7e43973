#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <utility>
#include <vector>

namespace bmz
{
/// Adds up the seconds of named phases that follow each other.
class Stopwatch
{
public:
  /// Forgets the time since the last lap.
  void resume() { last = Clock::now(); }

  /// Counts the time since the last lap for @p phase.
  void lap(const std::string &phase)
  {
    auto entry = std::find_if(phases.begin(), phases.end(),
                              [&phase](const auto &known) { return known.first == phase; });
    if (entry == phases.end())
      entry = phases.emplace(entry, phase, 0.0);
    const Clock::time_point before = std::exchange(last, Clock::now());
    entry->second += std::chrono::duration<double>(last - before).count();
  }

  const std::vector<std::pair<std::string, double>> &seconds() const { return phases; }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last = Clock::now();
  std::vector<std::pair<std::string, double>> phases;
};
} // namespace bmz
