#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/assembly.h>
#include <bmz/solve/bubble_file.h>
#include <bmz/solve/stepper.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
Stepper::Stepper(const Discretization &discretization, const TimeSettings &settings, MPI_Comm comm,
                 Notify notify)
    : discretization(discretization), partition(discretization.unknowns), dirichlet(discretization),
      settings(settings), notify(std::move(notify)),
      zoom(zoom_options(discretization, settings.steady())),
      systems(discretization, settings.steady()), matrix(partition, discretization.sweep),
      solver(matrix, LinearSolver::Outlook{discretization.mesh.dim,
                                           !settings.steady() &&
                                               !discretization.problem.coefficients.vary_in_time(),
                                           settings.steady() && discretization.sweep.circular})
{
  if (discretization.method.has_bounds())
    bounds.emplace(discretization, dirichlet, solver, settings.steady());
  collectively(comm,
               [&]
               {
                 set_initial_value();
                 last.step = plan_step(settings, 0, 0);
                 guess_stage(); // Finds bad boundary data before any work is done.
               });
  partition.update_ghosts(now.u.data());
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
  check_within_bounds(discretization, vertices, values, initial, 0);
  for (std::size_t k = 0; k < vertices.size(); ++k)
    now.u[vertices[k].index] = values[k];
  now.previous = now.u;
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
    check_within_bounds(discretization, vertices, values, data, step.end_time);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      last.solution[vertices[k].index] = last.value_for(now, vertices[k].index, values[k]);
  }
}

/// Returns whether the matrix is a new one.
bool Stepper::assemble_matrix(Stopwatch &watch)
{
  const TimeStep &step = last.step;
  const auto &conditions = discretization.problem.boundary.conditions();
  if (assembled_sigma == step.sigma && !discretization.problem.coefficients.vary_in_time() &&
      std::none_of(conditions.begin(), conditions.end(),
                   [](const Condition &condition) { return condition.alpha.varies_in_time; }))
    return false;

  MPI_Comm comm = partition.comm;
  const std::string &file = discretization.method.bubble_file;
  const bool use_file = !assembled_sigma && !file.empty() && discretization.method.has_bubbles();
  if (use_file)
    load_bubbles(file, zoom, comm, notify);
  const auto compute = [&]
  {
    if (!assembled_sigma && now.step > 0 && discretization.problem.coefficients.vary_in_time())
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
  if (discretization.problem.coefficients.vary_in_time())
    now.bubble_time = step.stage_time;
  watch.lap("cell matrices");

  collectively(comm, [&] { assemble(discretization, systems.take_condensed(), matrix); });
  matrix.compress();
  solver.prepare(dirichlet.fixed);
  assembled_sigma = step.sigma;
  return true;
}

/// Tells the solver what the problem shows of a new matrix.
void Stepper::advise_solver(const bool doubtful)
{
  const double share = sum(systems.n_diffusive_cells(), partition.comm) /
                       static_cast<double>(discretization.mesh.n_global_cells);
  if (!std::exchange(advised, true) && share >= 0.9)
    solver.expect_diffusion();

  // Where the flow carries given values across the whole mesh, a stabilised method is well
  // conditioned, and the examination is spared.
  const bool unsafe =
      doubtful || discretization.sweep.has_loops || discretization.method.name == Method::galerkin;
  if (share > 0 || (settings.steady() && unsafe))
    examine_matrix();
}

void Stepper::examine_matrix()
{
  const double condition = solver.examine();
  if (condition <= LinearSolver::accurate_condition || std::exchange(warned_of_round_off, true))
    return;
  notify(fmt::format("Warning: the system's condition number is {:.0e}, so round-off may leave an "
                     "error of {:.0e} of the solution's size. Look for a huge contrast in the "
                     "diffusion, or for a region that the boundary conditions barely reach.",
                     condition, 1e-16 * condition));
}

Range Stepper::vertex_range() const
{
  Range range;
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
    for (int v = 0; v < discretization.space(cell).element.n_vertices; ++v)
      range.include(now.u[discretization.unknowns.of(cell)[v]]);
  return {minimum(range.low, partition.comm), maximum(range.high, partition.comm)};
}

void Stepper::finish_step()
{
  const TimeStep &step = last.step;
  std::swap(now.u, now.previous);
  double size = 0;
  for (std::size_t i = 0; i < now.u.size(); ++i)
    size += std::abs(now.u[i] = step.next(last.solution[i], now.previous[i], now.u[i]));
  if (!std::isfinite(sum(size, partition.comm)))
    throw RunError("The solution is not finite. Check the size of the data, and that the problem "
                   "is stable.");

  if (bounds)
    bounds->repair_mass(now, last);
  ++now.step;
  now.time = step.end_time;
  now.last_length = step.length;
}

void Stepper::advance(Stopwatch &watch, const bool doubtful)
{
  MPI_Comm comm = partition.comm;
  const TimeStep &step = last.step = plan_step(
      settings, now.time, now.last_length,
      discretization.method.has_bubbles() && discretization.problem.coefficients.vary_in_time());
  const bool new_matrix = assemble_matrix(watch);
  collectively(comm,
               [&]
               {
                 guess_stage();
                 last.source = systems.assemble_load(step.stage_time, last.history, last.load);
               });
  partition.add_to_owners(last.load.data());
  watch.lap("assembly");

  if (new_matrix)
    advise_solver(doubtful);
  if (bounds)
    bounds->solve(now, last);
  else
    solver.solve(last.load, last.solution);
  watch.lap("linear solver");

  systems.recover(last.load, last.solution);
  finish_step();
  watch.lap("recovery");
}
} // namespace bmz
