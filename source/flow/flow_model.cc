#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/error.h>
#include <bmz/flow/axis.h>
#include <bmz/flow/flow_model.h>
#include <bmz/flow/flow_view.h>
#include <bmz/flow/layer_flow.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
constexpr double large_correction = 0.1;

bool varies_in_time(const Problem &problem)
{
  std::vector<const Field *> fields = problem.flow.forcing();
  for (const Field &component : problem.coefficients.velocity)
    fields.push_back(&component);
  for (std::size_t k = 0; k < problem.n_wells(); ++k)
    fields.push_back(&problem.points[k].rate);
  return std::any_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_time));
}

class ModelledFlow final : public ComputedFlow
{
public:
  ModelledFlow(const Problem &given, const CoarseMesh &coarse, MPI_Comm comm, Notify notify,
               Problem &shown)
      : given(given), coarse(coarse), comm(comm), notify(std::move(notify)),
        changes(varies_in_time(given))
  {
    view.show_in(shown, changes);
  }

  void start(const LocalMesh &cells, std::vector<LabeledFace> &faces,
             const std::vector<double> &times) override
  {
    for (LabeledFace &face : faces)
    {
      const auto differs = [&](const FacePiece &piece) {
        return &given.flow.condition(piece.label.parts) != &given.flow.condition(face.label.parts);
      };
      if (std::any_of(face.pieces.begin(), face.pieces.end(), differs))
        face.pieces.clear();
    }
    check_flow_on_axis(given, faces, comm, notify);
    grid.emplace(given, cells, coarse, faces, comm);
    view.reset(grid->cells);
    for (std::size_t k = 0; k < std::min(times.size(), changes ? FlowView::most_states : 1); ++k)
    {
      latest = solve(times[k]);
      view.add(latest->state);
    }
  }

  void settle(const LocalMesh &cells, const std::vector<LabeledFace> &faces,
              const double time) override
  {
    if (cells.n_layer_cells > 0)
      layers.emplace(*grid, cells, faces);
    mesh = &cells;
    view.reset(cells);
    show(changes || !latest ? solve(time) : std::move(*latest));
    latest.reset();
    if (changes)
      return;
    layers.reset();
    grid.reset();
  }

  void move_to(const double time) override
  {
    if (changes && !view.renew(time))
      show(solve(time));
  }

  const std::vector<Field> &given_velocity() const override { return given.coefficients.velocity; }

  const WellCells &well_cells() const override { return wells; }

  double top_speed() const override { return speed; }

private:
  GridFlow::Result solve(const double time)
  {
    GridFlow::Result result = grid->solve(time);
    const double share = result.correction_share;
    const std::string when = changes ? fmt::format(" at t = {:.7g}", time) : "";
    if (given.flow.model == FlowModel::conserved && !std::exchange(reported, true))
      notify(fmt::format("The velocity is corrected by {:.2g} %{}, in the L2 norm.",
                         std::round(1e8 * share) / 1e6, when));
    if (share > large_correction && !std::exchange(warned, true))
      notify(
          fmt::format("Warning: the velocity needs a correction of {:.0f} %{} to conserve. Check "
                      "its components and their order, Flow/Closed, the wells and the recharge, "
                      "and that the flow is incompressible and lies in the mesh's plane.",
                      100 * share, when));
    return result;
  }

  void show(GridFlow::Result result)
  {
    FlowState state = layers ? layers->carry_over(result) : std::move(result.state);
    wells = layers ? layers->wells : grid->wells;
    for (int cell = 0; cell < mesh->n_owned; ++cell)
    {
      const CellMap map = mesh->map(cell);
      for (const Point &p : cell_rule(map.cell.shape).points)
      {
        const Point a = velocity_at(map, state.velocity.of(cell), p);
        speed = std::max(speed, std::abs(a[0]) + std::abs(a[1]) + std::abs(a[2]));
      }
    }
    speed = maximum(speed, comm);
    view.add(std::move(state));
  }

  const Problem &given;
  const CoarseMesh &coarse;
  MPI_Comm comm;
  Notify notify;
  bool changes, reported = false, warned = false;
  FlowView view;
  const LocalMesh *mesh = nullptr;
  WellCells wells;
  double speed = 0;
  /// A steady flow lets go of these once it is known.
  std::optional<GridFlow> grid;
  std::optional<LayerFlow> layers;
  std::optional<GridFlow::Result> latest;
};
} // namespace

std::unique_ptr<ComputedFlow> make_flow(const Problem &given, const CoarseMesh &coarse,
                                        const Settings &settings, MPI_Comm comm, Notify notify,
                                        Problem &shown)
{
  for (const auto &[model, place] : settings.flow.unused)
    notify(fmt::format("Warning: {} has no effect, unless Flow/Model is {}.", place, model));
  if (given.flow.model == FlowModel::given)
    return nullptr;
  if (given.flow.model == FlowModel::darcy && coarse.n_cut_faces > 0)
    throw InputError(settings.flow.model_place +
                     ": darcy cannot be combined with a Dirichlet value on a line inside the mesh. "
                     "Make the line a thin hole, or use Equation/Wells.");
  return std::make_unique<ModelledFlow>(given, coarse, comm, std::move(notify), shown);
}
} // namespace bmz
