#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/ordering.h>
#include <bmz/solve/stepper.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
bool has_bounds(const MethodSettings &method)
{
  return std::isfinite(method.low) || std::isfinite(method.high);
}
} // namespace

Stepper::Stepper(Discretization &discretization, const TimeSettings &settings, MPI_Comm comm,
                 Notify notify)
    : discretization(discretization),
      distribution(order_downstream(discretization, plan_step(settings, 0, 0).stage_time, comm)),
      dirichlet(discretization), settings(settings), notify(std::move(notify)),
      zoom(zoom_options(discretization, settings.steady())),
      systems(discretization, settings.steady()), matrix(distribution),
      solver(matrix, LinearSolver::Outlook{discretization.mesh.dim,
                                           !settings.steady() &&
                                               !coefficients_vary_in_time(discretization.problem),
                                           settings.steady() && distribution.circular}),
      bounded_solver(solver, dirichlet.fixed, !settings.steady())
{
  if (has_bounds(discretization.method))
    for (const VertexUnknown &vertex : own_vertices(discretization))
      if (!dirichlet.fixed[vertex.index])
        bounds.push_back({vertex.index, discretization.method.low, discretization.method.high});
  if (has_bounds(discretization.method) && !settings.steady())
    mass_repair.emplace(discretization, distribution, bounds);
  collectively(comm,
               [&]
               {
                 set_initial_value();
                 last.step = plan_step(settings, 0, 0);
                 guess_stage(); // Finds bad boundary data before any work is done.
               });
  distribution.exchange.update_ghosts(now.u.data());
}

void Stepper::set_initial_value()
{
  now.u.assign(discretization.vector_size(), 0.0);
  now.previous = now.u;
  if (settings.steady())
    return;
  const Field &initial = discretization.problem.initial_value;
  const std::vector<VertexUnknown> vertices = own_vertices(discretization);
  const std::vector<double> values = interpolate(discretization.mesh, vertices, initial, 0);
  check_bounds(vertices, values, initial, 0);
  for (std::size_t k = 0; k < vertices.size(); ++k)
    now.u[vertices[k].index] = values[k];
  now.previous = now.u;
}

void Stepper::check_bounds(const std::vector<VertexUnknown> &vertices,
                           const std::vector<double> &values, const Field &field,
                           const double time) const
{
  const MethodSettings &method = discretization.method;
  constexpr double round_off = 1e-12;
  for (std::size_t k = 0; k < values.size(); ++k)
    if (values[k] < method.low - round_off * (1 + std::abs(method.low)) ||
        values[k] > method.high + round_off * (1 + std::abs(method.high)))
    {
      const Point &p = discretization.mesh.vertices[vertices[k].vertex];
      throw InputError(fmt::format(
          "{}: the value {:.12g} at ({:.7g}){} lies outside the bounds [{}, {}] from {}.",
          field.place, values[k], fmt::join(p.begin(), p.begin() + discretization.mesh.dim, ", "),
          time > 0 ? fmt::format(", t = {:.7g},", time) : "", method.low, method.high,
          method.bounds_place));
    }
}

/// Extrapolates from the last two steps, and puts in the Dirichlet values.
void Stepper::guess_stage()
{
  const TimeStep &step = last.step;
  last.solution = now.u;
  if (!settings.steady())
  {
    const double ahead =
        now.last_length > 0 ? std::min((step.stage_time - now.time) / now.last_length, 1.0) : 0;
    last.history.resize(now.u.size());
    for (std::size_t i = 0; i < now.u.size(); ++i)
    {
      last.solution[i] += ahead * (now.u[i] - now.previous[i]);
      last.history[i] = step.history(now.u[i], now.previous[i]);
    }
  }
  for (std::size_t c = 0; c < dirichlet.vertices.size(); ++c)
  {
    const std::vector<VertexUnknown> &vertices = dirichlet.vertices[c];
    const Field &data = discretization.problem.boundary.conditions()[c].value;
    const std::vector<double> values =
        interpolate(discretization.mesh, vertices, data, step.end_time);
    check_bounds(vertices, values, data, step.end_time);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      last.solution[vertices[k].index] = stage_value(vertices[k].index, values[k]);
  }
}

void Stepper::assemble_matrix(Stopwatch &watch)
{
  const TimeStep &step = last.step;
  const auto &conditions = discretization.problem.boundary.conditions();
  if (assembled_sigma == step.sigma && !coefficients_vary_in_time(discretization.problem) &&
      std::none_of(conditions.begin(), conditions.end(),
                   [](const Condition &condition) { return condition.alpha.varies_in_time; }))
    return;

  MPI_Comm comm = distribution.comm;
  const std::string &file = discretization.method.bubble_file;
  const bool use_file = !assembled_sigma && !file.empty() && has_bubbles(discretization.method);
  if (use_file)
    load_bubbles(file, zoom, comm, notify);
  const auto compute = [&]
  {
    if (!assembled_sigma && now.step > 0 && coefficients_vary_in_time(discretization.problem))
    {
      // A resumed run first makes the bubbles that its checkpoint was written with.
      TimeStep before = step;
      before.stage_time = now.bubble_time;
      systems.compute(zoom, before);
    }
    systems.compute(zoom, step);
  };
  collectively(comm, compute);

  if (use_file)
    save_bubbles(file, zoom, comm, notify);
  if (settings.steady())
    zoom = Zoom(zoom.options());
  if (coefficients_vary_in_time(discretization.problem))
    now.bubble_time = step.stage_time;
  watch.lap("cell matrices");

  collectively(comm, [&] { systems.assemble(matrix); });
  matrix.compress();
  solver.prepare(dirichlet.fixed);
  assembled_sigma = step.sigma;
}

/// Returns the force on each bounded vertex.
std::vector<double> Stepper::solve_bounded()
{
  for (Bound &bound : bounds)
  {
    bound.low = stage_value(bound.index, discretization.method.low);
    bound.high = stage_value(bound.index, discretization.method.high);
  }
  std::vector<double> forces(bounds.size(), 0.0);
  if (bounded_solver.solve(last.load, bounds, last.solution))
    for (std::size_t k = 0; k < bounds.size(); ++k)
      forces[k] = reaction(bounds[k].index);
  last.bounds_source = last.bounds_force =
      sum(std::accumulate(forces.begin(), forces.end(), 0.0), distribution.comm);
  return forces;
}

void Stepper::finish_step(std::vector<double> forces)
{
  const TimeStep &step = last.step;
  std::swap(now.u, now.previous);
  double size = 0;
  for (std::size_t i = 0; i < now.u.size(); ++i)
    size += std::abs(now.u[i] = step.next(last.solution[i], now.previous[i], now.u[i]));
  if (!std::isfinite(sum(size, distribution.comm)))
    throw RunError("The solution is not finite. Check the size of the data, and that the problem "
                   "is stable.");

  if (mass_repair)
  {
    const double duration = 1 / (step.sigma * step.reach);
    for (double &force : forces)
      force *= duration;
    last.bounds_source = mass_repair->repair(forces, now.u) / duration;
    const double added = now.bounds_mass;
    const double before = std::exchange(now.previous_bounds_mass, added);
    now.bounds_mass =
        step.next((step.history(added, before) + last.bounds_source) / step.sigma, added, before);
  }
  ++now.step;
  now.time = step.end_time;
  now.last_length = step.length;
}

void Stepper::advance(Stopwatch &watch)
{
  MPI_Comm comm = distribution.comm;
  const TimeStep &step = last.step = plan_step(
      settings, now.time, now.last_length,
      has_bubbles(discretization.method) && coefficients_vary_in_time(discretization.problem));
  assemble_matrix(watch);
  collectively(comm,
               [&]
               {
                 guess_stage();
                 last.source = systems.assemble_load(step.stage_time, last.history, last.load);
               });
  distribution.exchange.add_to_owners(last.load.data());
  watch.lap("assembly");

  std::vector<double> forces;
  if (has_bounds(discretization.method))
    forces = solve_bounded();
  else
    solver.solve(last.load, last.solution);
  watch.lap("linear solver");

  systems.recover(last.load, last.solution);
  finish_step(std::move(forces));
  watch.lap("recovery");
}
} // namespace bmz
