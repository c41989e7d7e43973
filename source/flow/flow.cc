#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/flow/axis.h>
#include <bmz/flow/flow.h>
#include <bmz/flow/layer_flow.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace bmz
{
namespace
{
constexpr double large_correction = 0.1;

/// All that the flow depends on, and that may change in time.
std::vector<const Field *> flow_data(const Problem &problem)
{
  std::vector<const Field *> fields = problem.flow.forcing();
  for (const Field &component : problem.coefficients.velocity)
    fields.push_back(&component);
  for (std::size_t k = 0; k < problem.n_wells(); ++k)
    fields.push_back(&problem.points[k].rate);
  return fields;
}

bool flow_changes(const Problem &problem)
{
  const std::vector<const Field *> fields = flow_data(problem);
  return std::any_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_time));
}
} // namespace

/// Solves on the user's cells, and says how much a given velocity is corrected.
class FlowSolver
{
public:
  FlowSolver(std::shared_ptr<const Problem> problem, const CoarseMesh &coarse,
             const LocalMesh &cells, const std::vector<LabeledFace> &faces, MPI_Comm comm,
             Notify notify)
      : given(std::move(problem)), grid(*given, cells, coarse, faces, comm),
        notify(std::move(notify))
  {
  }

  /// A result that is @p needed_again is kept until it is asked for once more.
  GridFlow::Result solve(const double time, const bool needed_again)
  {
    const Phase phase = phase_of(flow_data(*given), time);
    auto kept = results.extract(phase);
    GridFlow::Result result = kept ? std::move(kept.mapped()) : grid.solve(time);
    result.state.time = time;
    report(result.correction_fraction, time);
    if (needed_again)
      results[phase] = result;
    return result;
  }

  std::shared_ptr<const Problem> given;
  GridFlow grid;

private:
  void report(const double fraction, const double time)
  {
    if (given->flow.stored)
      return;
    const std::string when = flow_changes(*given) ? fmt::format(" at t = {:.7g}", time) : "";
    if (given->flow.model == FlowModel::conserved && !std::exchange(reported, true))
      notify(remark("correction", "The velocity is corrected by {:.2g} %{}, in the L2 norm.",
                    std::round(1e8 * fraction) / 1e6, when));
    if (fraction > large_correction && !std::exchange(warned, true))
      notify(warning("large-correction", {},
                     "the velocity needs a correction of {:.0f} %{} to conserve. Check "
                     "its components and their order, Flow/Closed, the wells and the recharge, "
                     "and that the flow is incompressible and lies in the mesh's plane.",
                     100 * fraction, when));
  }

  Notify notify;
  bool reported = false, warned = false;
  std::map<Phase, GridFlow::Result> results;
};

Flow::Flow(const Problem &problem, const CoarseMesh &coarse, const LocalMesh &cells,
           const std::vector<LabeledFace> &faces, MPI_Comm comm, Notify notify)
    : given(std::make_shared<Problem>(problem)), comm(comm), is_on_grid(true)
{
  check_flow_on_axis(problem, faces, comm, notify);
  solver = std::make_shared<FlowSolver>(given, coarse, cells, faces, comm, std::move(notify));
  mesh = {solver, &solver->grid.cells};
}

Flow::Flow(const Flow &on_grid, std::shared_ptr<const LocalMesh> cells,
           std::vector<LabeledFace> boundary)
    : given(on_grid.given), comm(on_grid.comm), mesh(std::move(cells)), faces(std::move(boundary)),
      solver(on_grid.solver), is_on_grid(false)
{
  if (mesh->n_layer_cells > 0)
    layers = std::make_unique<LayerFlow>(solver->grid, *mesh, faces);
}

Flow::~Flow() = default;

std::shared_ptr<const FlowState> Flow::solve(const double time)
{
  ++solves;
  GridFlow::Result result = solver->solve(time, is_on_grid);
  auto state =
      std::make_shared<FlowState>(layers ? layers->carry_over(result) : std::move(result.state));
  wells = layers ? layers->wells : solver->grid.wells;
  if (is_on_grid)
    return state;

  for (int cell = 0; cell < mesh->n_owned; ++cell)
  {
    const CellMap map = mesh->map(cell);
    for (const Point &p : cell_rule(map.cell.shape).points)
    {
      const Point a = velocity_at(map, state->velocity.of(cell), p);
      speed = std::max(speed, std::abs(a[0]) + std::abs(a[1]) + std::abs(a[2]));
    }
  }
  speed = maximum(speed, comm);
  if (!flow_changes(*given))
  {
    layers.reset();
    solver.reset();
  }
  return state;
}

FlowValue Flow::at(const double time)
{
  Phase phase = phase_of(flow_data(*given), time);
  std::shared_ptr<const FlowState> state = view.held_state(phase);
  if (!state)
    state = solve(time);
  last = std::make_shared<FlowAtTime>(FlowAtTime{time, std::move(phase), std::move(state)});
  view.add(last);
  return last;
}

Problem Flow::carrying(Problem problem)
{
  Field shown;
  shown.varies_in_space = true;
  shown.varies_in_time = flow_changes(*given);
  shown.place = "Flow/Model";
  shown.add_phase = [this](const double time, Phase &phase)
  {
    for (const Field *field : flow_data(*given))
      add_phase(*field, time, phase);
  };
  problem.flow = given->flow;
  view.show_in(*mesh, shown, problem);
  return problem;
}
} // namespace bmz
