#pragma once

#include <bmz/outcome/state.h>
#include <bmz/stepping/time_step.h>

namespace bmz
{
/// Integrals over time of some rates, made by the scheme that makes the solution. That is why they
/// balance its integral exactly.
class Totals
{
public:
  explicit Totals(const std::size_t size) : present(size, 0.0), previous(size, 0.0) {}

  /// Takes a @p step, with the @p rates of each of its stages.
  void advance(const TimeStep &step, const std::vector<std::vector<double>> &rates);

  /// Adds an @p amount to the total @p i between two steps.
  void add(const std::size_t i, const double amount)
  {
    present[i] += amount;
    previous[i] += amount;
  }

  const std::vector<double> &values() const { return present; }

  void save(NamedNumbers &numbers, const std::string &name) const;
  void restore(const NamedNumbers &numbers, const std::string &name);

private:
  std::vector<double> present, previous;
};
} // namespace bmz
