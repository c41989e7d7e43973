#include <bmz/base/parallel.h>
#include <bmz/warnings/allowed_range.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// No overshoot of a stable method is so many times the range's width.
constexpr double greatest_overshoot = 100;
/// A narrower range counts as this share of its values' size, for the sake of round-off.
constexpr double least_width = 0.01;
/// A flux g raises the vertices of a cell of height h by at most this many times g t / h.
constexpr double flux_gain = 4;
/// Where the run's steps adapt, the search takes at most this many to reach a time.
constexpr double search_steps = 128;
/// A step's data are searched from this share of it on, since they may be singular at its start.
constexpr double first_share = 1e-9;

double size_of(const Range &range)
{
  return std::max(std::abs(range.low), std::abs(range.high));
}

double excess_over(const Range &range, const Range &actual)
{
  return range.low <= range.high ? std::max(range.low - actual.low, actual.high - range.high)
                                 : HUGE_VAL;
}

/// Moves the ends of a @p range at a @p speed. An end at rest stays, however long the @p duration.
Range moved(const Range &range, const Range &speed, const double duration)
{
  return {range.low + (speed.low < 0 ? speed.low * duration : 0),
          range.high + (speed.high > 0 ? speed.high * duration : 0)};
}

/// The longest time that a constant flow can spend in the mesh's bounding box.
double passage_time(const Discretization &d)
{
  const bool closed = std::all_of(d.faces.begin(), d.faces.end(),
                                  [&d](const LabeledFace &face) { return d.is_dirichlet(face); });
  if (anywhere(!closed, d.comm()) || d.problem.coefficients.vary_in_space() ||
      !d.problem.boundary.periodic_names().empty())
    return HUGE_VAL;
  const Point sides = extent(d.mesh, d.comm());
  double time = HUGE_VAL;
  for (int k = 0; k < d.mesh.dim; ++k)
    time = std::min(time,
                    sides[k] / std::abs(d.problem.coefficients.velocity[k].constant.value_or(0)));
  return time;
}

std::vector<double> times_in(const TimeStep &step)
{
  std::vector<double> times = {step.end_time - (1 - first_share) * step.length,
                               step.stages.back().target_time};
  for (const Stage &stage : step.stages)
    times.push_back(stage.time);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

/// A bound on what any scheme makes of u′ = @p growth u in a step. It exceeds exp(growth Δt).
double amplification_in(const TimeStep &step, const double growth)
{
  if (growth == 0)
    return 1;
  double sigma = HUGE_VAL;
  for (const Stage &stage : step.stages)
    sigma = std::min(sigma, stage.sigma);
  return growth < sigma ? std::pow(1 - growth / sigma, -sigma * step.length) : HUGE_VAL;
}

double least_cell_height(const Discretization &d)
{
  double height = HUGE_VAL;
  for (const int cell : d.classes.representatives)
  {
    const Jacobian jacobian = d.mesh.map(cell).center_jacobian();
    for (int k = 0; k < d.mesh.dim; ++k)
      height = std::min(height, jacobian.determinant / length(jacobian.adjugate[k]));
  }
  return minimum(height, d.comm());
}

bool points_vary_in_time(const Problem &problem)
{
  return std::any_of(problem.points.begin(), problem.points.end(),
                     [](const PointSource &point) {
                       return point.rate.varies_in_time ||
                              (point.value && point.value->varies_in_time);
                     });
}

/// Rounds outward, to four or five digits of the width, so that the data stay inside.
Range rounded(const Range &range)
{
  const double width = range.high - range.low;
  const double finite_end = std::isfinite(range.low) ? range.low : range.high;
  const double scale = std::isfinite(width) ? width : std::abs(finite_end);
  if (!(scale > 0 && std::isfinite(scale)))
    return range;
  const double unit = std::pow(10, std::floor(std::log10(scale)) - 4);
  constexpr double round_off = 1e-9;
  // Adding 0 takes the sign off a zero.
  return {std::floor(range.low / unit + round_off) * unit + 0.0,
          std::ceil(range.high / unit - round_off) * unit + 0.0};
}

/// "[low, high]", with the digits that show a @p difference.
std::string format_range(const Range &range, const double difference)
{
  const int digits =
      static_cast<int>(std::clamp(std::log10(size_of(range) / difference) + 2, 4.0, 15.0));
  return fmt::format("[{0:.{2}g}, {1:.{2}g}]", range.low, range.high, digits);
}
} // namespace

AllowedRange::AllowedRange(const Discretization &discretization, const TimeSettings &settings,
                           const unsigned stride)
    : discretization(discretization), settings(settings), stride(stride),
      schedule(settings, discretization.problem.events, {})
{
}

void AllowedRange::take_in_start()
{
  const Discretization &d = discretization;
  source.emplace(source_term(d, stride));
  boundary = boundary_terms(d);
  if (!settings.steady())
  {
    include(cell_value_term(d, d.problem.initial_value, stride).pull({0.0}).targets);
    least_capacity = source->range_of(d.problem.coefficients.capacity, {0.0}).low;
  }
  // A lower bound pushes u up as a source does.
  include({d.method.high, d.method.low});
}

/// A flux g raises the wall's exact value at less than the rate g / √(ε m t).
void AllowedRange::take_in_boundary(const TimeStep &step, const std::vector<double> &times,
                                    const double duration)
{
  for (Term &term : boundary)
  {
    const Pull pull = term.pull(times);
    include(pull.targets);
    if (pull.growth > 0)
      amplification = HUGE_VAL;
    if (size_of(pull.loads) == 0)
      continue;
    const double diffusion =
        term.range_of(discretization.problem.coefficients.diffusion, times).low;
    const double gain = flux_gain / (least_capacity * term.least_height()) +
                        2 / std::sqrt(diffusion * least_capacity * step.end_time);
    flux_drift = moved(flux_drift, pull.loads, gain * duration);
  }
}

double AllowedRange::top_speed(const std::vector<double> &times) const
{
  if (discretization.flow != nullptr)
    return discretization.flow->top_speed() / least_capacity;
  double top = 0;
  for (const Field &component : discretization.problem.coefficients.velocity)
    top += size_of(source->range_of(component, times));
  return top / least_capacity;
}

/// At worst the flow gathers in one cell all that was there, and all that it has brought in.
void AllowedRange::take_in_flow(const TimeStep &step, const std::vector<double> &times)
{
  const Discretization &d = discretization;
  const Range outflow = outflow_against_flux(d, times);
  const bool piles_up = outflow.high > 0 || d.problem.feels_divergence();
  if (piles_up || outflow.low < 0)
    include({0, 0});
  if (!piles_up)
    return;
  const double height = least_cell_height(d);
  const double n_cells = std::pow(1 + length(extent(d.mesh, d.comm())) / height, d.mesh.dim);
  concentration =
      settings.steady()
          ? HUGE_VAL
          : std::max(concentration, n_cells * (1 + top_speed(times) * step.end_time / height));
}

void AllowedRange::take_in(const TimeStep &step)
{
  const Discretization &d = discretization;
  const std::vector<double> times = times_in(step);
  const double duration = settings.steady() ? passage_time(d) : step.length;
  const Pull pull = source->pull(times);
  include(pull.targets);
  speed = {pull.loads.low / least_capacity, pull.loads.high / least_capacity};
  drift = moved(drift, speed, duration);
  amplification *= amplification_in(step, pull.growth / least_capacity);
  take_in_boundary(step, times, duration);
  take_in_flow(step, times);
  const Pull points = pull_of_points(d, times);
  include(points.targets);
  flux_drift = moved(flux_drift, points.loads, std::pow(flux_gain, d.mesh.dim) * duration);
}

bool AllowedRange::search_until(const double time, const std::function<bool()> &explained)
{
  while (!explained())
  {
    if (!source)
    {
      take_in_start();
      continue;
    }
    if (searched.step > 0 && searched.time >= time)
      return false;
    const TimeStep step = settings.adapts()
                              ? schedule.next_attempt(searched, time / search_steps, 0).halved
                              : schedule.next_step(searched);
    take_in(step);
    ++searched.step;
    searched.time = has_ended(settings, step.end_time) ? HUGE_VAL : step.end_time;
    searched.last_length = step.length;
  }
  return true;
}

Range AllowedRange::proven() const
{
  if (amplification > 1)
    return {-HUGE_VAL, HUGE_VAL};
  const Range range = moved(moved(targets, drift, 1), flux_drift, HUGE_VAL);
  return concentration > 1 ? moved(range, range, HUGE_VAL) : range;
}

Range AllowedRange::plausible() const
{
  if (amplification == HUGE_VAL)
    return {-HUGE_VAL, HUGE_VAL};
  Range range = moved(moved(targets, drift, 1), flux_drift, 1);
  if (concentration > 1)
    range = moved(range, range, concentration);
  return moved(range, {-size_of(range), size_of(range)},
               std::isfinite(size_of(range)) ? amplification - 1 : 1);
}

std::optional<Range> AllowedRange::outgrown(const Range &actual, const double time)
{
  const auto explained = [&]
  {
    const Range range = plausible();
    const double width = std::max(range.high - range.low, least_width * size_of(range));
    return range.low <= range.high &&
           excess_over(range, actual) <= greatest_overshoot * (1 + crossings) * width;
  };
  if (search_until(time, explained))
    return std::nullopt;

  // Galerkin's wiggles grow with each cell that the flow crosses, as far as diffusion lets them.
  if (discretization.method.name == Method::galerkin)
  {
    if (settings.steady())
      return std::nullopt;
    crossings = std::max(crossings, top_speed({first_share * time, time / 2, time}) * time /
                                        least_cell_height(discretization));
  }
  return explained() ? std::nullopt : std::optional(plausible());
}

std::optional<std::string> AllowedRange::complaint(const Range &actual, const double time)
{
  const auto explained = [&]
  {
    const auto [low, high] = proven();
    const double width =
        std::isfinite(high - low) && high > low ? high - low : actual.high - actual.low;
    return excess_over({low, high}, actual) <=
           tolerated_excess * width + tolerated_round_off * size_of(actual);
  };
  if (search_until(time, explained))
    return std::nullopt;

  const double time_left = settings.end_time - time;
  const bool data_change =
      time_left > 0 &&
      (source->varies_in_time() || points_vary_in_time(discretization.problem) ||
       std::any_of(boundary.begin(), boundary.end(), std::mem_fn(&Term::varies_in_time)));
  const Range allowed = proven();
  const Range bounds = rounded(moved(allowed, speed, time_left));
  std::string advice =
      data_change ? " To hold it there, set Method/Bounds to the range of the data at all times."
      : allowed.low < allowed.high
          ? fmt::format(" To hold it there, set Method/Bounds = {:.14g}, {:.14g}.", bounds.low,
                        bounds.high)
          : "";
  if (discretization.method.name != Method::bmz)
    advice += " Method/Name = bmz overshoots least.";

  const double excess = excess_over(allowed, actual);
  return fmt::format(
      "Warning: {}the solution spans {}, but the maximum principle allows only {}.{}{}",
      settings.steady() ? "" : fmt::format("at t = {:.7g} ", time), format_range(actual, excess),
      format_range(rounded(allowed), excess), time_left > 0 ? " It may go further later." : "",
      advice);
}
} // namespace bmz
