#include <bmz/base/parallel.h>
#include <bmz/system/bubble_file.h>
#include <bmz/system/contact_terms.h>
#include <bmz/system/dirichlet_values.h>
#include <bmz/system/implicit_system.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
/// Where diffusion leads in this fraction of the cells, the solver is told so.
constexpr double mostly_diffusive = 0.9;
/// The relative error of one operation on doubles.
constexpr double unit_error = 1e-16;

/// Whether the bubbles for two times are the same.
bool have_same_bubbles(const Problem &problem, const double time, const double other)
{
  const std::vector<const Field *> fields = problem.coefficients.all();
  return time == other || phase_of(fields, time) == phase_of(fields, other);
}

/// Of all that the matrix is made from, but for the wells.
Phase form_phase(const Problem &problem, const double time)
{
  Phase phase = phase_of(problem.coefficients.all(), time);
  for (const Condition &condition : problem.boundary.conditions())
    add_phase(condition.alpha, time, phase);
  return phase;
}

/// Whether the coefficients are the same all through the second half of a @p step. Then they are
/// likely to stay so, and later steps can use its matrix.
bool stands_still(const Problem &problem, const TimeStep &step)
{
  return have_same_bubbles(problem, step.end_time - step.length / 2,
                           step.end_time - step.length / 8);
}

CellSystems::Request request_for(const Problem &problem, const StageEquation &equation)
{
  const Stage &stage = equation.stage;
  // A step's only stage spreads the bubbles' change over the step. Otherwise it comes at once.
  const bool alone = equation.step.stages.size() == 1 && !equation.is_rate_stage();
  return {stage.time, stage.sigma, alone ? 1 / (stage.sigma * equation.step.length) : 1,
          equation.step.stages.size() > 1 || stands_still(problem, equation.step),
          !equation.is_rate_stage()};
}
} // namespace

ImplicitSystem::ImplicitSystem(const DiscreteProblem &discrete, const bool steady, Stopwatch &watch,
                               Notify notify, const bool is_kept)
    : discrete(discrete), dirichlet(discrete), steady(steady), watch(watch),
      notify(std::move(notify)), zoom(zoom_options(discrete, steady)),
      systems(discrete, steady, is_kept), matrix(discrete.unknowns, discrete.sweep),
      solver(matrix, LinearSolver::Hints{discrete.mesh.dim, false,
                                         steady && discrete.sweep.circular, steady})
{
  if ((is_kept || matrix_changes()) && !discrete.problem.coefficients.vary_in_time())
    systems.keep_uncondensed();
}

void ImplicitSystem::forget_data()
{
  dirichlet.kept_values.reset();
  systems.forget_data();
}

const PointTerms &ImplicitSystem::point_terms(const double time)
{
  systems.points.move_to(time);
  return systems.points;
}

bool ImplicitSystem::matrix_changes() const
{
  const std::vector<PointSource> &points = discrete.problem.points;
  return form_changes() || std::any_of(points.begin(), points.end(),
                                       [](const PointSource &point)
                                       { return point.is_well && point.rate.varies_in_time; });
}

/// The same without the wells, whose rates are cheap to compare.
bool ImplicitSystem::form_changes() const
{
  const auto &conditions = discrete.problem.boundary.conditions();
  return discrete.problem.coefficients.vary_in_time() ||
         std::any_of(conditions.begin(), conditions.end(),
                     [](const Condition &condition) { return condition.alpha.varies_in_time; });
}

bool ImplicitSystem::matrix_serves(const CellSystems::Request &request) const
{
  if (!assembled || assembled->sigma != request.sigma || assembled_draws != systems.points.draws())
    return false;
  // A coefficient that depends on the species changes within a stage.
  if (discrete.problem.is_coupled && assembled_phase != form_phase(discrete.problem, request.time))
    return false;
  if (assembled->time == request.time)
    return !systems.carries_over() || assembled->with_own_history == request.with_own_history;
  return assembled_phase == form_phase(discrete.problem, request.time) &&
         (!systems.carries_over() ||
          (assembled->with_own_history &&
           have_same_bubbles(discrete.problem, bubbles_made_for, request.time)));
}

void ImplicitSystem::assemble_matrix(const CellSystems::Request &request, const bool resumed)
{
  MPI_Comm comm = discrete.comm();
  const std::string &file = discrete.method.bubble_file;
  const bool use_file = !assembled && !file.empty() && discrete.method.has_bubbles();
  if (use_file)
    load_bubbles(file, zoom, comm, notify);
  const FlowValue earlier_flow =
      resumed && systems.carries_over() ? flow_at(discrete.flow, bubbles_made_for) : nullptr;
  const auto compute = [&]
  {
    // A resumed run first makes the bubbles that its checkpoint was written with.
    if (resumed && systems.carries_over() && bubbles_made_for != request.time)
      systems.compute(zoom, {bubbles_made_for, request.sigma}, matrix);
    systems.compute(zoom, request, matrix);
  };
  collectively(comm, compute);

  if (use_file)
    save_bubbles(file, zoom, comm, notify);
  if (steady)
    zoom = Zoom(zoom.options());
  watch.lap("cell matrices");

  const auto add_up = [&]
  {
    add_contact_terms(discrete, request.time, matrix);
    inflow.add_to_matrix(request.time, request.sigma, matrix);
  };
  collectively(comm, add_up);
  matrix.compress();
  if (!form_changes())
    collectively(comm, [this] { matrix.share_equal_rows(); });
  solver.prepare(dirichlet.fixed);
  ++matrices;
  assembled = request;
  assembled_phase = form_phase(discrete.problem, request.time);
  assembled_draws = systems.points.draws();
}

/// Sorts the history's terms by the bubbles that they were made with.
void ImplicitSystem::assemble_load(const StageEquation &equation)
{
  const Stage &stage = equation.stage;
  if (!systems.carries_over() || (!has_new_bubbles && assembled->with_own_history))
  {
    stage_source = systems.assemble_load(stage.time, equation.history, {}, stage_load);
    return;
  }
  Vector own, old;
  for (std::size_t j = 0; j < stage.history.size(); ++j)
    if (const double weight = stage.history[j]; weight != 0)
    {
      const double made_for = j < 2 ? start_bubbles_made_for : equation.step.stages[j - 2].time;
      Vector &part = made_for == stage.time && assembled->with_own_history ? own : old;
      const Vector &term = equation.term(j);
      part.resize(term.size(), 0.0);
      for (std::size_t i = 0; i < term.size(); ++i)
        part[i] += weight * term[i];
    }
  stage_source = systems.assemble_load(stage.time, own, old, stage_load);
}

/// Tells the solver what the problem shows of a new matrix.
void ImplicitSystem::advise_solver()
{
  const double fraction = sum(systems.n_diffusive_cells(), discrete.comm()) /
                          static_cast<double>(discrete.mesh.n_global_cells);
  if (!std::exchange(advised, true) && fraction >= mostly_diffusive)
    solver.expect_diffusion();

  // Where the flow carries given values across the whole mesh, a stabilised method is well
  // conditioned, and the examination is spared.
  const bool unsafe =
      may_be_unstable || discrete.sweep.has_loops || discrete.method.name == Method::galerkin ||
      discrete.problem.feels_divergence() || discrete.problem.boundary.has(ConditionKind::flux);
  if (fraction > 0 || (steady && unsafe))
    examine_matrix();
}

void ImplicitSystem::examine_matrix()
{
  const double condition = solver.estimate_condition();
  if (condition <= LinearSolver::accurate_condition || std::exchange(warned_of_round_off, true))
    return;
  notify(warning("ill-conditioned", {},
                 "the system's condition number is {:.0e}, so round-off may leave an "
                 "error of {:.0e} of the solution's size. Look for a huge contrast in the "
                 "diffusion, or for a region that the boundary conditions barely reach.",
                 condition, unit_error * condition));
}

void ImplicitSystem::assemble(const StageEquation &equation, Vector &w)
{
  ++stages;
  const Stage &stage = equation.stage;
  if (equation.number == 0)
    start_bubbles_made_for = bubbles_made_for;
  const CellSystems::Request request = request_for(discrete.problem, equation);
  FlowValue flow = flow_at(discrete.flow, stage.time);
  if (equation.number == 0 && !flows.empty())
    flows.erase(flows.begin(), flows.end() - 1);
  flows.push_back(std::move(flow));
  systems.points.move_to(stage.time);
  if (!assembled && !steady && stands_still(discrete.problem, equation.step))
    solver.expect_reuse();
  const bool new_matrix = !matrix_serves(request);
  if (new_matrix || assembled->time != stage.time)
    has_new_bubbles = !have_same_bubbles(discrete.problem, bubbles_made_for, stage.time);
  if (new_matrix)
    assemble_matrix(request, !assembled && equation.now.step > 0);
  if (discrete.problem.coefficients.vary_in_time() && request.lasting &&
      (new_matrix || !has_new_bubbles))
    bubbles_made_for = stage.time;
  assembled->time = stage.time;
  const auto take_data = [&]
  {
    for (const auto [i, value] : dirichlet_values(discrete, dirichlet, stage.target_time))
      w[i] = equation.value_for(i, value);
    assemble_load(equation);
    inflow.add_to_load(stage.time, equation.history, stage_load);
  };
  collectively(discrete.comm(), take_data);
  discrete.unknowns.collect(stage_load.data());
  watch.lap("assembly");
}

void ImplicitSystem::add_to_load(const Vector &load)
{
  std::transform(load.begin(), load.end(), stage_load.begin(), stage_load.begin(), std::plus<>());
}

void ImplicitSystem::solve(const StageEquation &equation, Vector &w,
                           const SkeletonSolver &solve_skeleton)
{
  const std::uint64_t before = matrices;
  assemble(equation, w);
  if (matrices > before)
    advise_solver();
  if (solve_skeleton)
  {
    collectively(discrete.comm(), [this] { matrix.separate_rows(); });
    solve_skeleton(matrix, stage_load, w);
  }
  else
    solver.solve(stage_load, w);
  if (!solve_skeleton && discrete.contacts.exist())
    solver.polish(stage_load, w);
  // The limiter comes next, and would raise the memory's peak.
  if (systems.serves_once())
    solver.release();
  discrete.unknowns.distribute(w.data());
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
