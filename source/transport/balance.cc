#include <bmz/base/parallel.h>
#include <bmz/measures/boundary_fluxes.h>
#include <bmz/measures/face_values.h>
#include <bmz/system/initial_value.h>
#include <bmz/transport/balance.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
double age_of_last_stage(const TimeStep &step)
{
  return step.stages.back().target_time - step.stages.back().time;
}
} // namespace

Balance::Balance(const ImplicitSystem &system, const Vector &u)
    : system(system), passed(system.discretization.problem.boundary.part_names().size() + 1),
      drawn(system.discretization.problem.n_wells())
{
  last_stage.draws = present.draws = drawn.values();
  last_stage.fluxes = present.fluxes = passed.values();
  const Discretization &d = system.discretization;
  last_stage.face_fluxes = present.face_fluxes = std::vector(d.first_face(d.mesh.n_owned), 0.0);
  has_unnamed_faces =
      anywhere(std::any_of(d.faces.begin(), d.faces.end(),
                           [](const LabeledFace &face) { return face.label.parts.empty(); }),
               d.comm());
  if (anywhere(std::any_of(u.begin(), u.end(), [](const double x) { return x != 0; }), d.comm()))
    integral = initial_integral(d, u);
}

void Balance::add_stage(const StageEquation &equation, const Vector &w, const double bounds_force)
{
  MPI_Comm comm = system.discretization.comm();
  const CellSystems &systems = system.cell_systems();
  BoundaryFluxes outflow = boundary_fluxes(system, w, equation.stage.time);
  const auto [staged, reacted] = systems.integrate(w);
  const double change = equation.history.empty() ? 0
                                                 : equation.stage.sigma * staged -
                                                       systems.integrate(equation.history)[0];
  double removed = reacted;
  std::vector<double> draws;
  for (const auto &[taken, added] : systems.points.exchanges(w))
  {
    removed += taken;
    draws.push_back(taken - added);
  }
  if (!draws.empty())
    sum_each(draws, comm);
  const double production = sum(system.source() - removed, comm);
  stage_rates.push_back(
      {std::move(outflow.by_part), production, std::move(outflow.diffusive), std::move(draws)});
  if (equation.is_rate_stage())
    return;
  stage_imbalances.push_back(outflow.total + sum(change, comm) - production - bounds_force);
  stage_forces.push_back(bounds_force);
}

void Balance::add_to_totals(const TimeStep &step)
{
  std::vector<std::vector<double>> fluxes, draws, productions, sources;
  for (std::size_t k = 0; k < step.stages.size(); ++k)
  {
    fluxes.push_back(stage_rates[k].fluxes);
    draws.push_back(stage_rates[k].draws);
    productions.push_back({stage_rates[k].production});
    sources.push_back({stage_forces[k]});
  }
  passed.advance(step, fluxes);
  drawn.advance(step, draws);
  produced.advance(step, productions);
  bounds_mass.advance(step, sources);
}

/// Where the last stage lies before the end, this follows the line from the last step's.
Balance::Rates Balance::rates_at_end(const TimeStep &step) const
{
  Rates rates = stage_rates.back();
  const double age = age_of_last_stage(step);
  if (step.rate_stage || age == 0)
    return rates;
  const double share = age / (step.length - age + last_stage_age);
  for (std::size_t part = 0; part < rates.fluxes.size(); ++part)
    rates.fluxes[part] += share * (rates.fluxes[part] - last_stage.fluxes[part]);
  for (std::size_t f = 0; f < rates.face_fluxes.size(); ++f)
    if (!std::isnan(last_stage.face_fluxes[f]))
      rates.face_fluxes[f] += share * (rates.face_fluxes[f] - last_stage.face_fluxes[f]);
  for (std::size_t k = 0; k < rates.draws.size(); ++k)
    rates.draws[k] += share * (rates.draws[k] - last_stage.draws[k]);
  rates.production += share * (rates.production - last_stage.production);
  return rates;
}

void Balance::finish_step(const TimeStep &step, const Vector &u)
{
  integral = sum(system.cell_systems().integrate(u)[0], system.discretization.comm());
  bounds_rate = step.mean(stage_forces);
  imbalance = step.mean(stage_imbalances);
  made_mass += imbalance * (step.length > 0 ? step.length : 1);
  if (step.length > 0)
    add_to_totals(step);
  present = rates_at_end(step);
  last_stage = stage_rates[step.stages.size() - 1];
  last_stage_age = age_of_last_stage(step);
  stage_rates.clear();
  stage_imbalances.clear();
  stage_forces.clear();
}

std::vector<std::pair<std::string, double>>
Balance::by_part(const std::vector<double> &values) const
{
  const std::vector<std::string> names = system.discretization.problem.boundary.part_names();
  std::vector<std::pair<std::string, double>> named;
  for (std::size_t part = 0; part < names.size(); ++part)
    named.emplace_back(names[part], values[part]);
  if (has_unnamed_faces)
  {
    // A physical curve called `all` has the same condition as these faces, and shares their entry.
    const auto rest = std::find(names.begin(), names.end(), "all") - names.begin();
    named.resize(std::max<std::size_t>(names.size(), rest + 1), {"all", 0});
    named[rest].second += values[names.size()];
  }
  // Periodic sides are no boundary.
  for (auto part = static_cast<int>(names.size()) - 1; part >= 0; --part)
    if (system.discretization.problem.boundary.periodic_side({part}))
      named.erase(named.begin() + part);
  return named;
}

void Balance::report(const double time, Measures &measures)
{
  const Discretization &d = system.discretization;
  // A step that ends on a jump takes the earlier data. No stage may have needed the velocity at
  // this time, and if it is singular there, the last stage's stands in.
  if (!flows || d.problem.coefficients.vary_in_time())
    flows = boundary_flows(d, std::nextafter(time, 0.0));
  if (!flows)
    flows = boundary_flows(d, system.bubble_time());
  if (flows)
    measures.flows = by_part(*flows);
  for (std::size_t k = 0; k < present.draws.size(); ++k)
  {
    const Point &p = d.problem.points[k].position;
    measures.wells.push_back(
        {{p.begin(), p.begin() + d.mesh.dim}, present.draws[k], drawn.values()[k]});
  }
  measures.integral = integral;
  measures.fluxes = by_part(present.fluxes);
  measures.passed = by_part(passed.values());
  measures.production = present.production;
  measures.produced = produced.values()[0];
  measures.bounds_source = bounds_rate;
  measures.bounds_mass = bounds_mass.values()[0];
  measures.imbalance = imbalance;
}

void Balance::save(NamedNumbers &numbers) const
{
  numbers.set("integral", {integral});
  numbers.set("fluxes", present.fluxes);
  numbers.set("production", {present.production});
  numbers.set("bounds source", {bounds_rate});
  numbers.set("imbalance", {imbalance});
  numbers.set("made", {made_mass});
  numbers.set("stage fluxes", last_stage.fluxes);
  numbers.set("stage production", {last_stage.production});
  numbers.set("stage age", {last_stage_age});
  save_face_values(system.discretization, present.face_fluxes, "face fluxes", numbers);
  save_face_values(system.discretization, last_stage.face_fluxes, "stage face fluxes", numbers);
  passed.save(numbers, "passed");
  produced.save(numbers, "produced");
  bounds_mass.save(numbers, "bounds mass");
  if (present.draws.empty())
    return;
  numbers.set("draws", present.draws);
  numbers.set("stage draws", last_stage.draws);
  drawn.save(numbers, "drawn");
}

void Balance::restore(const NamedNumbers &numbers)
{
  const std::size_t n_fluxes = present.fluxes.size();
  integral = numbers.number("integral");
  present = {numbers.list("fluxes", n_fluxes),
             numbers.number("production"),
             restore_face_values(system.discretization, "face fluxes", numbers),
             {}};
  bounds_rate = numbers.number("bounds source");
  imbalance = numbers.number("imbalance");
  made_mass = numbers.has("made") ? numbers.number("made") : 0;
  last_stage = {numbers.list("stage fluxes", n_fluxes),
                numbers.number("stage production"),
                restore_face_values(system.discretization, "stage face fluxes", numbers),
                {}};
  last_stage_age = numbers.number("stage age");
  passed.restore(numbers, "passed");
  produced.restore(numbers, "produced");
  bounds_mass.restore(numbers, "bounds mass");
  if (const std::size_t n_wells = drawn.values().size(); n_wells > 0)
  {
    present.draws = numbers.list("draws", n_wells);
    last_stage.draws = numbers.list("stage draws", n_wells);
    drawn.restore(numbers, "drawn");
  }
}
} // namespace bmz
