#include <bmz/base/parallel.h>
#include <bmz/measures/balance.h>
#include <bmz/measures/boundary_fluxes.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bmz
{
Balance::Balance(const ImplicitSystem &system, const Vector &u)
    : system(system), fluxes(system.discretization.problem.boundary.part_names().size() + 1, 0.0)
{
  const Discretization &d = system.discretization;
  has_unnamed_faces =
      anywhere(std::any_of(d.faces.begin(), d.faces.end(),
                           [](const LabeledFace &face) { return face.label.parts.empty(); }),
               d.comm());
  if (anywhere(std::any_of(u.begin(), u.end(), [](const double x) { return x != 0; }), d.comm()))
  {
    const Vector volumes = vertex_volumes(d);
    integral = sum(std::inner_product(volumes.begin(), volumes.end(), u.begin(), 0.0), d.comm());
  }
}

void Balance::add_stage(const StageEquation &equation, const Vector &w, const double bounds_force)
{
  MPI_Comm comm = system.discretization.comm();
  const CellSystems &systems = system.cell_systems();
  BoundaryFluxes outflow = boundary_fluxes(system, w, equation.stage.time);
  const auto [staged, reacted] = systems.integrate(w);
  const double change = equation.history.empty()
                            ? 0
                            : equation.step.sigma * staged - systems.integrate(equation.history)[0];
  fluxes = std::move(outflow.by_part);
  production = sum(system.source() - reacted, comm);
  imbalance = outflow.total + sum(change, comm) - production - bounds_force;
}

void Balance::finish_step(const TimeStep &step, const Vector &u, const double bounds_source)
{
  integral = sum(system.cell_systems().integrate(u)[0], system.discretization.comm());
  bounds_rate = bounds_source;
  if (step.length > 0)
    previous_bounds_mass = std::exchange(
        bounds_mass, step.integrate(bounds_mass, previous_bounds_mass, {bounds_source}));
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
  return named;
}

void Balance::report(Measures &measures) const
{
  measures.integral = integral;
  measures.fluxes = by_part(fluxes);
  measures.production = production;
  measures.bounds_source = bounds_rate;
  measures.bounds_mass = bounds_mass;
  measures.imbalance = imbalance;
}

void Balance::save(NamedNumbers &numbers) const
{
  numbers.set("integral", {integral});
  numbers.set("fluxes", fluxes);
  numbers.set("production", {production});
  numbers.set("bounds source", {bounds_rate});
  numbers.set("bounds mass", {bounds_mass, previous_bounds_mass});
  numbers.set("imbalance", {imbalance});
}

void Balance::restore(const NamedNumbers &numbers)
{
  integral = numbers.number("integral");
  fluxes = numbers.list("fluxes", fluxes.size());
  production = numbers.number("production");
  bounds_rate = numbers.number("bounds source");
  bounds_mass = numbers.list("bounds mass", 2)[0];
  previous_bounds_mass = numbers.list("bounds mass", 2)[1];
  imbalance = numbers.number("imbalance");
}
} // namespace bmz
