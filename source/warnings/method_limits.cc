#include <bmz/input/text.h>
#include <bmz/warnings/method_limits.h>

#include <cmath>

namespace bmz
{
namespace
{
/// A solution whose range is below this fraction of its values is constant but for the solver's
/// error.
constexpr double constant_fraction = 1e-6;

/// What a finer mesh cures.
void check_resolution(const DiscreteProblem &d, const double time, const Notify &notify)
{
  check_part_ends(d, notify);
  check_narrow_peaks(d, time, notify);
}
} // namespace

int part_of(const DiscreteProblem &d, const LabeledFace &face)
{
  return face.label.parts.empty() ? static_cast<int>(d.problem.boundary.part_names().size())
                                  : face.label.parts[0];
}

std::string part_name(const DiscreteProblem &d, const int part)
{
  std::vector<std::string> names = d.problem.boundary.part_names();
  names.emplace_back("all");
  return names[part];
}

std::string quoted_part(const DiscreteProblem &d, const int part)
{
  return in_quotes(part_name(d, part));
}

void check_limits_at_start(const DiscreteProblem &d, const Settings &settings, const double time,
                           const Notify &notify)
{
  check_stiff_robin(d, time, notify);
  if (!settings.adaptivity.is_on())
    check_resolution(d, time, notify);
}

void check_limits_at_end(const DiscreteProblem &d, const Settings &settings, const Vector &u,
                         const double time, const Range &range, const Notify &notify)
{
  if (settings.adaptivity.is_on())
    check_resolution(d, time, notify);
  const FinalSolution solution{d, u, time, range};
  if (solution.width() <= constant_fraction * std::abs(range.high))
    return;
  check_accumulation(solution, notify);
  check_eddies(solution, notify);
  check_locking(solution, notify);
  check_wall_slip(solution, notify);
}
} // namespace bmz
