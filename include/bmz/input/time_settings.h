#pragma once

namespace bmz
{
/// Checkpoints hold these by their numbers, so a new one goes last.
enum class Scheme
{
  crank_nicolson,
  backward_euler,
  bdf2
};

struct TimeSettings
{
  double end_time = 0;
  double step = 0.01;
  Scheme scheme = Scheme::crank_nicolson;
  unsigned checkpoint_interval = 0;

  bool steady() const { return end_time == 0; }
};
} // namespace bmz
