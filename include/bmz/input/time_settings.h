#pragma once

#include <array>
#include <vector>

namespace bmz
{
/// Checkpoints hold these by their numbers, so a new one goes last.
enum class Scheme
{
  crank_nicolson,
  backward_euler,
  bdf2,
  tr_bdf2,
  sdirk4
};

/// What Time/Scheme calls them, in the same order.
constexpr std::array<const char *, 5> scheme_names = {"crank-nicolson", "backward-euler", "bdf2",
                                                      "tr-bdf2", "sdirk4"};

struct TimeSettings
{
  double end_time = 0;
  double step = 0.01;
  Scheme scheme = Scheme::tr_bdf2;
  /// Times on which a step must end, in ascending order.
  std::vector<double> stops;
  unsigned checkpoint_interval = 0;
  /// Above 0, the steps adapt to this error, and `step` is the first.
  double tolerance = 0;
  /// Whether the model is to find the step from its stored flow.
  bool step_follows_flow = false;

  bool steady() const { return end_time == 0; }
  bool adapts() const { return tolerance > 0 && !steady(); }
};
} // namespace bmz
