#include <bmz/error.h>
#include <bmz/stepping/step_control.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A step fails if its error is above the first multiple of the tolerance. A new length aims below
/// the second.
constexpr double failing_error = 1.5, aimed_error = 1;
/// Errors that never fade add up like the logarithm of the time. Once they are above this multiple
/// of the tolerance, it is divided by the cube of the excess, which counts up to the second number.
constexpr double tightening_error = 2, most_excess = 2;
/// The most by which one attempt is longer or shorter than the last.
constexpr double most_growth = 4, most_shrinkage = 16;
/// After a failure so many steps keep their length, lest it swing between two.
constexpr int held_steps = 3;

/// A solution that fades is measured against no less than this fraction of its peak.
constexpr double least_scale = 0.01;
/// What the linear solver leaves in an estimate, relative to the solution.
constexpr double noise = 1e-11;
/// Round-off blurs a step below this fraction of its time.
constexpr double shortest_fraction = 1e-11;
} // namespace

StepControl::StepControl(const TimeSettings &settings, const double size)
    : first_length(settings.step), tolerance(settings.tolerance), scale(size), peak_size(size)
{
}

double StepControl::longest() const
{
  return std::ldexp(first_length, doublings);
}

void StepControl::shorten(const double time, const double length)
{
  if (length < shortest_fraction * (time > 0 ? time : shortest_fraction * first_length))
    throw RunError(fmt::format("At t = {:.9g}, no step down to {:.2g} keeps Time/Tolerance. Check "
                               "that the data stay finite there. If they jump, add the time to "
                               "Time/Stops.",
                               time, length));
  while (longest() > length)
    --doublings;
  n_held = held_steps;
}

bool StepControl::accepts(const double time, const double length, const StepError &error)
{
  // Attempts that fail count too: a solution that starts from zero has no other size.
  expect(error.size);
  const double new_scale = std::max(error.size, least_scale * peak_size);
  const double made = new_scale > 0 ? std::max(error.made / new_scale - noise, 0.0) : 0;
  const double survival = new_scale > 0 ? error.survival * scale / new_scale : 0;

  // The earlier steps count as if they had had this length, and as no worse than this one.
  const double duration = std::min(survival * lifetime, time);
  const double total =
      made + std::min(made * duration / length, survival * error_constant * length * length);
  const double excess =
      peak_size > 0 ? error.earlier / peak_size / (tightening_error * tolerance) : 0;
  const double allowed = tolerance / std::pow(std::clamp(excess, 1.0, most_excess), 3);
  const double factor = std::sqrt(aimed_error * allowed / total);
  if (total > failing_error * allowed)
  {
    shorten(time, length * std::max(factor, 1 / most_shrinkage));
    return false;
  }

  scale = new_scale;
  lifetime = duration + length;
  error_constant = survival * error_constant + made / (length * length);
  if (n_held > 0)
    --n_held;
  else
    while (2 * longest() <= length * std::min(factor, most_growth))
      ++doublings;
  return true;
}

void StepControl::save(NamedNumbers &numbers) const
{
  numbers.set("step control",
              {double(doublings), double(n_held), scale, peak_size, lifetime, error_constant});
}

void StepControl::restore(const NamedNumbers &numbers)
{
  const std::vector<double> &list = numbers.list("step control", 6);
  doublings = static_cast<int>(list[0]);
  n_held = static_cast<int>(list[1]);
  scale = list[2];
  peak_size = list[3];
  lifetime = list[4];
  error_constant = list[5];
}
} // namespace bmz
