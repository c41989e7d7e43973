#include <bmz/adaptivity/transfer.h>
#include <bmz/base/parallel.h>
#include <bmz/enriched/operator.h>
#include <bmz/enriched/start.h>
#include <bmz/measures/boundary_fluxes.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/system/cell_records.h>
#include <bmz/system/initial_value.h>
#include <bmz/warnings/solvability.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace bmz
{
namespace
{
std::vector<int> vertices_outside_layers(const DiscreteProblem &d)
{
  std::vector<int> indices;
  for (const VertexUnknown &vertex : own_vertices(d))
    if (!d.mesh.in_layers[vertex.vertex])
      indices.push_back(vertex.index);
  return indices;
}

Vector volume_fractions(const Space &d)
{
  Vector fractions = vertex_volumes(d);
  const double volume = sum(std::accumulate(fractions.begin(), fractions.end(), 0.0), d.comm());
  for (double &fraction : fractions)
    fraction /= volume;
  return fractions;
}
} // namespace

EnrichedOperator::EnrichedOperator(std::shared_ptr<DiscreteProblem> problem, TimeSettings time,
                                   Stopwatch &watch, Notify notify, const bool is_kept)
    : discrete(std::move(problem)), system(*discrete, time.steady(), watch, notify, is_kept),
      time(std::move(time)), watch(watch), notify(std::move(notify))
{
}

Statistics EnrichedOperator::statistics()
{
  const DiscreteProblem &d = *discrete;
  const std::vector<Constraint> &constraints = d.unknowns.constraints;
  const auto n_hanging = std::count_if(constraints.begin(), constraints.end(),
                                       [&d](const Constraint &constraint)
                                       { return constraint.index < d.unknowns.n_owned; });
  Statistics statistics;
  statistics.cells =
      count_users_cells(d.grid.coarse(), d.mesh.n_global_cells - d.mesh.n_layer_cells);
  statistics.layer_cells = d.mesh.n_layer_cells;
  statistics.unknowns =
      d.unknowns.n_global -
      std::llround(sum(double(system.dirichlet.n_fixed_bubbles + n_hanging), comm()));
  statistics.mesh_size = d.mesh_size;
  statistics.solver = system.linear_solver().name();
  statistics.factorizations = system.linear_solver().n_factorizations();
  return statistics;
}

void EnrichedOperator::take_data(const Problem &problem)
{
  discrete->take_data(problem);
  system.forget_data();
}

Vector EnrichedOperator::initial_value()
{
  Vector u = time.steady() ? Vector(vector_size(), 0.0) : bmz::initial_value(*discrete);
  conform(*discrete, u);
  return u;
}

void EnrichedOperator::start(const Vector &u)
{
  stages_at_start = system.n_stages();
  if (discrete->method.has_bounds())
    bounds.emplace(system, u, notify);
}

Schedule EnrichedOperator::schedule(const Vector &u)
{
  return make_schedule(system, time, u);
}

double EnrichedOperator::solve(const StageEquation &equation, Vector &w)
{
  try
  {
    if (bounds)
      return bounds->solve(equation, w);
    system.solve(equation, w);
    return 0;
  }
  catch (const SingularSystem &failure)
  {
    throw_with_place(*discrete, failure);
  }
}

RateLabels EnrichedOperator::labels() const
{
  const DiscreteProblem &d = *discrete;
  RateLabels labels;
  for (const LabeledFace *face : d.measured_faces())
    labels.face_ids.push_back(d.mesh.side_id(face->cell, face->side));
  labels.regions = d.regions.names();
  labels.has_unnamed_faces =
      anywhere(std::any_of(d.faces.begin(), d.faces.end(),
                           [](const LabeledFace &face) { return face.label.parts.empty(); }),
               comm());
  for (std::size_t k = 0; k < d.problem.n_wells(); ++k)
  {
    const Point &p = d.problem.points[k].position;
    labels.well_positions.emplace_back(p.begin(), p.begin() + d.mesh.dim);
  }
  return labels;
}

StageBalance EnrichedOperator::balance(const StageEquation &equation, const Vector &w)
{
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
    sum_each(draws, comm());
  const double production = sum(system.source() - removed, comm());
  return {{std::move(outflow.by_part), production, std::move(outflow.diffusive), std::move(draws),
           region_productions(w)},
          outflow.total,
          sum(change, comm())};
}

double EnrichedOperator::integral(const Vector &u)
{
  if (has_solved())
    return sum(system.cell_systems().integrate(u)[0], comm());
  if (!anywhere(std::any_of(u.begin(), u.end(), [](const double x) { return x != 0; }), comm()))
    return 0;
  const std::vector<double> by_group = initial_integrals(*discrete, u);
  return sum(std::accumulate(by_group.begin(), by_group.end(), 0.0), comm());
}

std::vector<double> EnrichedOperator::region_integrals(const Vector &u)
{
  if (discrete->regions.names().empty())
    return {};
  if (!has_solved() && time.steady())
    return std::vector(discrete->regions.names().size(), 0.0);
  return discrete->regions.by_region(has_solved() ? system.cell_systems().integrate_by_group(u)[0]
                                                  : initial_integrals(*discrete, u),
                                     comm());
}

std::vector<double> EnrichedOperator::region_productions(const Vector &w) const
{
  if (discrete->regions.names().empty())
    return {};
  const CellSystems &systems = system.cell_systems();
  std::vector<double> rates = systems.sources_by_group();
  if (!is_zero(problem().coefficients.reaction))
  {
    const std::vector<double> reacted = systems.integrate_by_group(w)[1];
    std::transform(rates.begin(), rates.end(), reacted.begin(), rates.begin(), std::minus<>());
  }
  for (const PointTerms::Spread &spread : systems.points.spreads())
    rates[discrete->regions.group(spread.cell)] -= systems.points.taken(spread, w);
  return discrete->regions.by_region(rates, comm());
}

/// A step that ends on a jump takes the earlier data. No stage may have needed the velocity at
/// this time, and if it is singular there, the last stage's stands in.
std::optional<std::vector<double>> EnrichedOperator::flows(const double time)
{
  const double before = std::nextafter(time, 0.0);
  if (time > 0)
    reported_flow = flow_at(discrete->flow, before);
  if (!known_flows || problem().coefficients.vary_in_time())
    known_flows = boundary_flows(*discrete, before);
  if (!known_flows)
    known_flows = boundary_flows(*discrete, system.bubble_time());
  return known_flows;
}

std::unique_ptr<Operator> EnrichedOperator::twin()
{
  return std::make_unique<EnrichedOperator>(discrete, time, watch, [](const std::string &) {});
}

/// Bubbles that change in time carry over from the last ones. A stage at their time brings them
/// back.
void EnrichedOperator::rewind(const double bubble_time, const TimeStep &step,
                              const Trajectory &start)
{
  if (system.bubble_time() == bubble_time || start.step == 0)
    return;
  TimeStep first = step;
  first.stages[0].time = bubble_time;
  Vector history = start.u;
  for (double &value : history)
    value *= first.stages[0].sigma;
  Vector w = start.u;
  system.solve({first, first.stages[0], start, history, 0, {}}, w);
}

double EnrichedOperator::root_mean_square(const Vector &v)
{
  if (!weights)
    weights = volume_fractions(*discrete);
  // In units of the largest value, the squares neither overflow nor vanish.
  double unit = std::numeric_limits<double>::min();
  for (std::size_t i = 0; i < weights->size(); ++i)
    unit = std::max(unit, (*weights)[i] > 0 ? std::abs(v[i]) : 0);
  unit = maximum(unit, comm());
  double squares = 0;
  for (std::size_t i = 0; i < weights->size(); ++i)
    squares += (*weights)[i] > 0 ? (*weights)[i] * (v[i] / unit) * (v[i] / unit) : 0;
  return unit * std::sqrt(sum(squares, comm()));
}

double EnrichedOperator::largest(const Vector &v)
{
  if (!vertices)
    vertices = vertices_outside_layers(*discrete);
  double value = 0;
  for (const int i : *vertices)
    value = std::max(value, std::abs(v[i]));
  return maximum(value, comm());
}

void EnrichedOperator::save_functions(const std::vector<const Vector *> &functions,
                                      State &state) const
{
  bmz::save_functions(*discrete, functions, state);
}

void EnrichedOperator::restore_functions(const State &state,
                                         const std::vector<Vector *> &functions) const
{
  bmz::restore_functions(*discrete, state, functions);
}
} // namespace bmz
