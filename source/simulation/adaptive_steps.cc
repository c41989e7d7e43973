#include "adaptive_steps.h"
#include <bmz/base/parallel.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
/// At second order, a whole step has four times the error of its halves.
constexpr double richardson_divisor = 4 - 1;
/// The log warns of an error above this multiple of the tolerance.
constexpr double tolerated_multiple = 5;

/// A product's error counts against at least this fraction of what could be made of it. Its own
/// size starts like a power of t, which no step resolves.
constexpr double least_product = 1e-3;
/// A step that Newton's method fails on is tried again at this fraction of its length.
constexpr double after_failure = 0.25;

/// @p a + @p factor × @p b
Vector combined(Vector a, const double factor, const Vector &b)
{
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += factor * b[i];
  return a;
}
} // namespace

AdaptiveSteps::AdaptiveSteps(const Settings &settings, const Schedule &schedule, Mixture &mixture,
                             std::vector<Integrator *> all, Notify notify)
    : settings(settings), schedule(schedule), mixture(mixture), fields(std::move(all)),
      notify(std::move(notify)), twin(mixture.twin())
{
  for (const Integrator *field : fields)
    errors.emplace_back(field->now.u.size(), 0.0);
  for (std::size_t s = 0; s < mixture.n_species(); ++s)
  {
    controls.emplace_back(settings.time, largest(s, fields[s]->now.u));
    mixture.operators[s]->expect_unequal_steps();
    twin->operators[s]->expect_unequal_steps();
    twin->operators[s]->start(fields[s]->now.u);
  }
}

double AdaptiveSteps::largest(const std::size_t species, const Vector &v) const
{
  Operator &transport = *mixture.operators[species];
  return std::max(transport.root_mean_square(v), transport.largest(v));
}

std::vector<Vector> AdaptiveSteps::whole_step(const TimeStep &step, Start start)
{
  for (std::size_t s = 0; s < twin->n_species(); ++s)
    twin->operators[s]->rewind(start.basis_times[s], step, start.fields[s]);
  std::vector<Integrator> whole(fields.size(), Integrator({}));
  std::vector<Integrator *> pointers;
  for (std::size_t f = 0; f < whole.size(); ++f)
    pointers.emplace_back(&whole[f])->now = std::move(start.fields[f]);
  Integrator::advance(pointers, step,
                      [this](const auto &equations, const auto &w) { twin->solve(equations, w); });
  std::vector<Vector> ends;
  ends.reserve(whole.size());
  for (Integrator &field : whole)
    ends.push_back(std::move(field.now.u));
  return ends;
}

void AdaptiveSteps::expect_products()
{
  std::vector<double> sizes;
  for (std::size_t s = 0; controls.size() > 1 && s < controls.size(); ++s)
    sizes.push_back(std::max(controls[s].peak(), largest(s, fields[s]->now.u)));
  for (std::size_t s = 0; s < sizes.size(); ++s)
    controls[s].expect(
        sizes[s] = std::max(
            sizes[s], least_product * mixture.kinetics.possible_yield(static_cast<int>(s), sizes)));
}

bool AdaptiveSteps::accepts(const TimeStep &whole, const Start &start)
{
  const std::vector<Vector> plain = whole_step(whole, start);
  std::vector<double> earlier;
  for (std::size_t s = 0; s < controls.size(); ++s)
    earlier.push_back(mixture.operators[s]->root_mean_square(errors[s]));

  // The equation carries the earlier error along. It may fade, leave, or cancel against the new.
  std::vector<Vector> totals = errors;
  if (*std::max_element(earlier.begin(), earlier.end()) > 0)
  {
    Start disturbed = start;
    for (std::size_t f = 0; f < fields.size(); ++f)
      disturbed.fields[f].u = combined(std::move(disturbed.fields[f].u), 1, errors[f]);
    totals = whole_step(whole, std::move(disturbed));
    for (std::size_t f = 0; f < fields.size(); ++f)
      totals[f] = combined(std::move(totals[f]), -1, plain[f]);
  }

  expect_products();
  std::vector<StepControl> judged = controls;
  bool accepted = true;
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    const Vector difference = combined(plain[f], -1, fields[f]->now.u);
    totals[f] = combined(std::move(totals[f]), 1 / richardson_divisor, difference);
    if (f >= controls.size())
      continue;
    Operator &transport = *mixture.operators[f];
    const double left = transport.root_mean_square(totals[f]) -
                        transport.root_mean_square(difference) / richardson_divisor;
    const StepError estimate = {
        largest(f, difference) / richardson_divisor, largest(f, fields[f]->now.u),
        earlier[f] > 0 ? std::clamp(left / earlier[f], 0.0, 1.0) : 0, largest(f, errors[f])};
    if (judged[f].accepts(start.fields[0].time, whole.length, estimate))
      continue;
    accepted = false;
    controls[f] = judged[f];
  }
  if (!accepted)
    return false;
  controls = std::move(judged);
  errors = std::move(totals);
  return true;
}

/// A solution that starts from zero would be followed up a smooth pulse's tail, through hundreds of
/// powers of ten. A step up to the pulse's peak shows the size that matters.
void AdaptiveSteps::look_ahead(Start start)
{
  const std::optional<TimeStep> step = schedule.step_to_first_peak();
  if (!step)
    return;
  for (Trajectory &field : start.fields)
    field.time = step->end_time - step->length;
  try
  {
    const std::vector<Vector> ends = whole_step(*step, std::move(start));
    for (std::size_t s = 0; s < controls.size(); ++s)
      controls[s].expect(largest(s, ends[s]));
  }
  catch (const NotConverged &)
  {
    // The steps up the tail will only be more.
  }
}

TimeStep AdaptiveSteps::advance(const JointSolver &solve)
{
  Start start;
  for (const Integrator *field : fields)
    start.fields.push_back(field->now);
  for (const std::shared_ptr<Operator> &transport : mixture.operators)
    start.basis_times.push_back(transport->basis_time());
  const Trajectory &now = start.fields[0];
  if (now.step == 0 && std::any_of(controls.begin(), controls.end(),
                                   [](const StepControl &control) { return control.peak() == 0; }))
    look_ahead(start);
  for (Retries retries;;)
  {
    double longest = HUGE_VAL;
    for (const StepControl &control : controls)
      longest = std::min(longest, control.longest());
    const auto [halved, whole] =
        schedule.next_attempt(now, longest, settings.output.interval * settings.time.step);
    for (std::size_t s = 0; s < controls.size(); ++s)
      mixture.operators[s]->rewind(start.basis_times[s], halved, start.fields[s]);
    try
    {
      Integrator::advance(fields, halved, solve);
      if (accepts(whole, start))
      {
        check_error();
        return halved;
      }
    }
    catch (const NotConverged &failure)
    {
      retries.count(failure, whole.length);
      controls[0].shorten(now.time, after_failure * whole.length);
    }
    for (std::size_t f = 0; f < fields.size(); ++f)
      fields[f]->now = start.fields[f];
  }
}

void AdaptiveSteps::check_error()
{
  double worst = 0;
  for (std::size_t s = 0; s < controls.size(); ++s)
    worst =
        std::max(worst, controls[s].peak() > 0 ? largest(s, errors[s]) / controls[s].peak() : 0);
  if (worst > tolerated_multiple * settings.time.tolerance && !std::exchange(warned, true))
    notify(warning("time-error", {"Time/Tolerance"},
                   "at t = {:.7g} the steps' errors have added up to about {:.1e} of "
                   "the solution's size, over {} times Time/Tolerance.",
                   fields[0]->now.time, worst, tolerated_multiple));
}

void AdaptiveSteps::save(NamedNumbers &numbers) const
{
  for (std::size_t s = 0; s < controls.size(); ++s)
  {
    NamedNumbers own;
    controls[s].save(own);
    numbers.add(species_prefix(s), own);
  }
}

void AdaptiveSteps::restore(const NamedNumbers &numbers)
{
  for (std::size_t s = 0; s < controls.size(); ++s)
  {
    const NamedNumbers own = numbers.under(species_prefix(s));
    controls[s].restore(own);
    twin->operators[s]->restore(own);
  }
}
} // namespace bmz
