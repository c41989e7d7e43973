#include <bmz/base/parallel.h>
#include <bmz/system/assembly.h>
#include <bmz/system/bubble_file.h>
#include <bmz/system/dirichlet_values.h>
#include <bmz/system/implicit_system.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
/// Where diffusion leads in this share of the cells, the solver is told so.
constexpr double mostly_diffusive = 0.9;
/// The relative error of one operation on doubles.
constexpr double round_off = 1e-16;
} // namespace

ImplicitSystem::ImplicitSystem(const Discretization &discretization, const bool steady,
                               Stopwatch &watch, Notify notify)
    : discretization(discretization), dirichlet(discretization), steady(steady), watch(watch),
      notify(std::move(notify)), zoom(zoom_options(discretization, steady)),
      systems(discretization, steady), matrix(discretization.unknowns, discretization.sweep),
      solver(matrix,
             LinearSolver::Hints{discretization.mesh.dim,
                                 !steady && !discretization.problem.coefficients.vary_in_time(),
                                 steady && discretization.sweep.circular})
{
}

bool ImplicitSystem::matrix_serves(const double sigma) const
{
  const auto &conditions = discretization.problem.boundary.conditions();
  return assembled_sigma == sigma && !discretization.problem.coefficients.vary_in_time() &&
         std::none_of(conditions.begin(), conditions.end(),
                      [](const Condition &condition) { return condition.alpha.varies_in_time; });
}

void ImplicitSystem::assemble_matrix(const StageEquation &equation)
{
  MPI_Comm comm = discretization.comm();
  const TimeStep &step = equation.step;
  const bool bubbles_change = discretization.problem.coefficients.vary_in_time();
  const std::string &file = discretization.method.bubble_file;
  const bool use_file = !assembled_sigma && !file.empty() && discretization.method.has_bubbles();
  if (use_file)
    load_bubbles(file, zoom, comm, notify);
  const auto compute = [&]
  {
    // A resumed run first makes the bubbles that its checkpoint was written with.
    if (!assembled_sigma && equation.now.step > 0 && bubbles_change)
      systems.compute(zoom, bubbles_made_for, step);
    systems.compute(zoom, equation.stage.time, step);
  };
  collectively(comm, compute);

  if (use_file)
    save_bubbles(file, zoom, comm, notify);
  if (steady)
    zoom = Zoom(zoom.options());
  if (bubbles_change)
    bubbles_made_for = equation.stage.time;
  watch.lap("cell matrices");

  collectively(comm, [&] { assemble(discretization, systems.take_condensed(), matrix); });
  matrix.compress();
  solver.prepare(dirichlet.fixed);
  assembled_sigma = step.sigma;
}

/// Tells the solver what the problem shows of a new matrix.
void ImplicitSystem::advise_solver()
{
  const double share = sum(systems.n_diffusive_cells(), discretization.comm()) /
                       static_cast<double>(discretization.mesh.n_global_cells);
  if (!std::exchange(advised, true) && share >= mostly_diffusive)
    solver.expect_diffusion();

  // Where the flow carries given values across the whole mesh, a stabilised method is well
  // conditioned, and the examination is spared.
  const bool unsafe = may_be_unstable || discretization.sweep.has_loops ||
                      discretization.method.name == Method::galerkin;
  if (share > 0 || (steady && unsafe))
    examine_matrix();
}

void ImplicitSystem::examine_matrix()
{
  const double condition = solver.estimate_condition();
  if (condition <= LinearSolver::accurate_condition || std::exchange(warned_of_round_off, true))
    return;
  notify(fmt::format("Warning: the system's condition number is {:.0e}, so round-off may leave an "
                     "error of {:.0e} of the solution's size. Look for a huge contrast in the "
                     "diffusion, or for a region that the boundary conditions barely reach.",
                     condition, round_off * condition));
}

void ImplicitSystem::solve(const StageEquation &equation, Vector &w, const OuterSolver &solve_outer)
{
  const Stage &stage = equation.stage;
  const bool new_matrix = !matrix_serves(equation.step.sigma);
  if (new_matrix)
    assemble_matrix(equation);
  const auto take_data = [&]
  {
    for (const auto [i, value] : dirichlet_values(discretization, dirichlet, stage.target_time))
      w[i] = equation.value_for(i, value);
    stage_source = systems.assemble_load(stage.time, equation.history, stage_load);
  };
  collectively(discretization.comm(), take_data);
  discretization.unknowns.add_to_owners(stage_load.data());
  watch.lap("assembly");

  if (new_matrix)
    advise_solver();
  if (solve_outer)
    solve_outer(w);
  else
    solver.solve(stage_load, w);
  watch.lap("linear solver");

  systems.recover(stage_load, w);
  watch.lap("recovery");
}

void ImplicitSystem::save(NamedNumbers &numbers) const
{
  numbers.set("bubble time", {bubbles_made_for});
}

void ImplicitSystem::restore(const NamedNumbers &numbers)
{
  bubbles_made_for = numbers.number("bubble time");
}
} // namespace bmz
