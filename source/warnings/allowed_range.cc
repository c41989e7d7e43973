#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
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
/// A narrower range counts as this fraction of its values' size, for the sake of round-off.
constexpr double least_width = 0.01;
/// A flux g raises the vertices of a cell of height h by at most this many times g t / h.
constexpr double flux_gain = 4;
/// Where the run's steps adapt, the search takes at most this many to reach a time.
constexpr double search_steps = 128;
/// A step's data are searched from this fraction of it on, since they may be singular at its start.
constexpr double first_fraction = 1e-9;

double size_of(const Range &range)
{
  return std::max(std::abs(range.low), std::abs(range.high));
}

double excess_over(const Range &range, const Range &actual)
{
  return range.low <= range.high ? std::max(range.low - actual.low, actual.high - range.high)
                                 : HUGE_VAL;
}

bool is_empty(const Range &range)
{
  return !(range.low <= range.high);
}

/// Data that are all the same have no width to measure by, so a fraction of their size stands in.
double width_of(const Range &range)
{
  if (is_empty(range))
    return 0;
  const double width = range.high - range.low;
  return width > tolerated_round_off * size_of(range) ? width : least_width * size_of(range);
}

/// Moves the ends of a @p range at a @p speed. An end at rest stays, however long the @p duration.
Range moved(const Range &range, const Range &speed, const double duration)
{
  return {range.low + (speed.low < 0 ? speed.low * duration : 0),
          range.high + (speed.high > 0 ? speed.high * duration : 0)};
}

/// The longest time that a constant flow can spend in the mesh's bounding box.
double passage_time(const DiscreteProblem &d)
{
  const bool closed = std::all_of(d.faces.begin(), d.faces.end(),
                                  [&d](const LabeledFace &face) { return d.is_dirichlet(face); });
  if (anywhere(!closed, d.comm()) || d.problem.coefficients.vary_in_space() || d.contacts.exist() ||
      !d.problem.boundary.periodic_names().empty())
    return HUGE_VAL;
  const Point sides = extent(d.mesh, d.comm());
  double time = HUGE_VAL;
  for (int k = 0; k < d.mesh.dim; ++k)
    if (!d.mesh.coordinates.has_radius() || k != d.mesh.coordinates.radial)
      time = std::min(time,
                      sides[k] / std::abs(d.problem.coefficients.velocity[k].constant.value_or(0)));
  return time;
}

std::vector<double> times_in(const TimeStep &step)
{
  std::vector<double> times = {step.end_time - (1 - first_fraction) * step.length,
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

/// Rounds outward, to four or five digits of the width, so that the data stay inside.
Range rounded(const Range &range)
{
  const double width = range.high - range.low;
  const double finite_end = std::isfinite(range.low) ? range.low : range.high;
  const double scale = std::isfinite(width) ? width : std::abs(finite_end);
  if (!(scale > 0 && std::isfinite(scale)))
    return range;
  const double unit = std::pow(10, std::floor(std::log10(scale)) - 4);
  // Adding 0 takes the sign off a zero.
  return {std::floor(range.low / unit + round_off::solves) * unit + 0.0,
          std::ceil(range.high / unit - round_off::solves) * unit + 0.0};
}

/// "[low, high]", with the digits that show a @p difference.
std::string format_range(const Range &range, const double difference)
{
  const int digits =
      static_cast<int>(std::clamp(std::log10(size_of(range) / difference) + 2, 4.0, 15.0));
  return fmt::format("[{0:.{2}g}, {1:.{2}g}]", range.low, range.high, digits);
}
} // namespace

AllowedRange::AllowedRange(const DiscreteProblem &discrete, const TimeSettings &settings,
                           const Trajectory &now, const unsigned stride)
    : discrete(discrete), settings(settings), now(now), stride(stride),
      schedule(settings, discrete.problem.events, {})
{
}

void AllowedRange::open(const bool falls, const bool rises)
{
  include({0, 0});
  drift = {falls ? -HUGE_VAL : drift.low, rises ? HUGE_VAL : drift.high};
}

void AllowedRange::take_in_start()
{
  const DiscreteProblem &d = discrete;
  has_start = true;
  if (!settings.steady())
  {
    include(cell_value_term(d, d.problem.initial_value, stride).bounds({0.0}).targets);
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
    const DataBounds bounds = term.bounds(times);
    include(bounds.targets);
    if (bounds.growth > 0)
      amplification = HUGE_VAL;
    if (size_of(bounds.loads) == 0)
      continue;
    const double diffusion = term.least_diffusion(discrete.problem.coefficients, times);
    const double gain = flux_gain / (least_capacity * term.least_height()) +
                        2 / std::sqrt(diffusion * least_capacity * step.end_time);
    flux_drift = moved(flux_drift, bounds.loads, gain * duration);
  }
}

/// At worst the flow gathers in one cell all that was there, and all that it has brought in.
void AllowedRange::take_in_flow(const TimeStep &step, const std::vector<double> &times)
{
  const DiscreteProblem &d = discrete;
  const DataBounds bounds = flow->bounds(times);
  include(bounds.targets);
  flux_drift = moved(flux_drift, bounds.loads,
                     settings.steady() ? HUGE_VAL : std::pow(flux_gain, d.mesh.dim) * step.length);
  if (bounds.growth > 0)
    concentration = settings.steady()
                        ? HUGE_VAL
                        : std::max(concentration,
                                   flow->most_cells() * (1 + flow->crossing_rate(times) *
                                                                 step.end_time / least_capacity));
}

void AllowedRange::take_in(const TimeStep &step)
{
  const DiscreteProblem &d = discrete;
  const std::vector<double> times = times_in(step);
  const double duration = settings.steady() ? passage_time(d) : step.length;
  const DataBounds bounds = source->bounds(times);
  include(bounds.targets);
  speed = {bounds.loads.low / least_capacity, bounds.loads.high / least_capacity};
  drift = moved(drift, speed, duration);
  amplification *= amplification_in(step, bounds.growth / least_capacity);
  take_in_boundary(step, times, duration);
  take_in_flow(step, times);
}

bool AllowedRange::search_until(const std::function<bool()> &explained)
{
  while (!explained())
  {
    if (!source)
    {
      source.emplace(source_term(discrete, stride));
      boundary = boundary_terms(discrete);
      flow.emplace(discrete, stride);
    }
    if (!has_start)
    {
      take_in_start();
      continue;
    }
    if (settings.steady() ? searched.step > 0
                          : searched.time >= now.time || has_ended(settings, searched.time))
      return false;
    const double longest = std::max(now.time / search_steps, now.last_length);
    const TimeStep step = settings.adapts()
                              ? schedule.next_attempt(searched, longest, now.time).halved
                              : schedule.next_step(searched);
    take_in(step);
    ++searched.step;
    searched.time = step.end_time;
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
  return amplification > 1 ? moved(range, {-size_of(range), size_of(range)}, amplification - 1)
                           : range;
}

Range AllowedRange::closed(const Range &range, const Range &spread) const
{
  const Range reach = hull(targets, spread);
  return {range.low == -HUGE_VAL ? reach.low : range.low,
          range.high == HUGE_VAL ? reach.high : range.high};
}

void AllowedRange::catch_up()
{
  whole();
  searched.time = std::min(searched.time, now.time);
}

Range AllowedRange::whole()
{
  const bool is_open = holds(unbounded);
  return is_open || is_empty(proven()) ? unbounded : proven();
}

bool AllowedRange::holds(const Range &values)
{
  return search_until([&] { return proven().low <= values.low && values.high <= proven().high; });
}

bool AllowedRange::is_left_by(const Range &values, const double fraction, const Range &spread)
{
  const auto explained = [&]
  {
    return excess_over(proven(), values) <=
           fraction * width_of(closed(proven(), spread)) + tolerated_round_off * size_of(spread);
  };
  return !search_until(explained) && !is_empty(proven());
}

double AllowedRange::width_within_bounds(const Range &spread) const
{
  const MethodSettings &method = discrete.method;
  const auto [low, high] = proven();
  return width_of(closed({std::max(low, method.low), std::min(high, method.high)}, spread));
}

double AllowedRange::limited_width(const Range &spread)
{
  whole();
  return width_within_bounds(spread);
}

bool AllowedRange::is_limited_by(const Range &values, const double fraction, const Range &spread)
{
  const MethodSettings &method = discrete.method;
  const auto explained = [&]
  {
    return excess_over(method.auto_bounds ? proven() : Range{method.low, method.high}, values) <=
           fraction * width_within_bounds(spread) + tolerated_round_off * size_of(spread);
  };
  return !search_until(explained);
}

std::optional<Range> AllowedRange::outgrown(const Range &spread)
{
  const auto explained = [&]
  {
    const Range range = closed(plausible(), spread);
    const double width = std::max(range.high - range.low, least_width * size_of(range));
    return !is_empty(range) &&
           excess_over(range, spread) <= greatest_overshoot * (1 + crossings) * width;
  };
  if (search_until(explained) || is_empty(plausible()))
    return std::nullopt;

  // Galerkin's wiggles grow with each cell that the flow crosses, as far as diffusion lets them.
  if (discrete.method.name == Method::galerkin)
  {
    if (settings.steady())
      return std::nullopt;
    const double rate = flow->crossing_rate({first_fraction * now.time, now.time / 2, now.time});
    crossings = std::max(crossings, rate * now.time / least_capacity);
  }
  return explained() ? std::nullopt : std::optional(plausible());
}

std::string AllowedRange::complaint(const Range &values) const
{
  const double time_left = settings.end_time - now.time;
  const bool data_change =
      time_left > 0 &&
      (source->varies_in_time() || flow->points_vary_in_time() ||
       std::any_of(boundary.begin(), boundary.end(), std::mem_fn(&Term::varies_in_time)));
  const Range allowed = proven();
  const Range bounds = rounded(moved(allowed, speed, time_left));
  std::string advice = data_change ? " To hold it there, set Method/Bounds = auto."
                       : allowed.low < allowed.high
                           ? fmt::format(" To hold it there, set Method/Bounds = {:.14g}, {:.14g}.",
                                         bounds.low, bounds.high)
                           : "";
  if (discrete.method.name != Method::bmz)
    advice += " Method/Name = bmz overshoots least.";

  const double excess = excess_over(allowed, values);
  return fmt::format("the solution spans {}, but the maximum principle allows only {}.{}{}",
                     format_range(values, excess), format_range(rounded(allowed), excess),
                     time_left > 0 ? " It may go further later." : "", advice);
}

template <typename Self, typename Visit>
void AllowedRange::visit_state(Self &self, const Visit &visit)
{
  visit(self.has_start);
  visit(self.searched.step);
  for (auto *number : {&self.searched.time, &self.searched.last_length, &self.least_capacity,
                       &self.amplification, &self.concentration, &self.crossings})
    visit(*number);
  for (auto *range : {&self.targets, &self.drift, &self.speed, &self.flux_drift})
  {
    visit(range->low);
    visit(range->high);
  }
}

void AllowedRange::save(NamedNumbers &numbers, const std::string &name) const
{
  std::vector<double> list;
  visit_state(*this, [&](const auto number) { list.push_back(static_cast<double>(number)); });
  numbers.set(name, std::move(list));
}

void AllowedRange::restore(const NamedNumbers &numbers, const std::string &name)
{
  if (!numbers.has(name))
    return;
  std::size_t size = 0;
  visit_state(*this, [&](auto /*number*/) { ++size; });
  auto next = numbers.list(name, size).begin();
  visit_state(*this,
              [&](auto &number) { number = static_cast<std::decay_t<decltype(number)>>(*next++); });
}
} // namespace bmz
