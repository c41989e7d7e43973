#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/flow/domain.h>
#include <bmz/problem/partition.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>
#include <bmz/space/hanging.h>
#include <bmz/space/ordering.h>
#include <bmz/wall_layers/layer_plan.h>
#include <bmz/wall_layers/mitres.h>
#include <bmz/wall_layers/wall_layers.h>

#include <fmt/core.h>
#include <utility>

namespace bmz
{
namespace
{
/// The wall layers are planned with so many values of a flow that changes.
constexpr std::size_t most_flows_for_layers = 6;

void check_flow_model(const Problem &problem, const CoarseMesh &coarse,
                      const FlowSettings &settings, const Notify &notify)
{
  for (const auto &[model, place] : settings.unused)
    notify(
        warning("unused-key", {place}, "{} has no effect, unless Flow/Model is {}.", place, model));
  if (problem.flow.model == FlowModel::darcy && coarse.n_cut_faces > coarse.n_banks)
    throw InputError(settings.model_place +
                     ": darcy cannot be combined with a Dirichlet value on a line inside the mesh. "
                     "Make the line a thin hole, or use Equation/Wells.");
}

/// The @p space is a Space or its data, and the @p cells are those of its grid.
template <typename AnySpace>
LayerPlan plan_for_all(const AnySpace &space, const LocalMesh &cells, MPI_Comm comm,
                       const std::vector<const Problem *> &problems, const Settings &settings,
                       Flow *flow)
{
  LayerPlan plan{std::vector<LayerDistances>(space.sides.size), {}};
  MitreChoice mitres(cells, space.grid_faces, space.sides, comm);
  const bool may_mitre = cells.dim == 3;
  std::vector<FlowValue> flows;
  std::vector<SpaceFace> banks;
  std::copy_if(space.grid_faces.begin(), space.grid_faces.end(), std::back_inserter(banks),
               std::mem_fn(&GridFace::is_in_contact));
  for (const Problem *given : problems)
  {
    const Problem problem = for_potential(flow != nullptr ? flow->carrying(*given) : *given);
    for (const double time : layer_times(problem, settings.time))
      if (flow != nullptr && flows.size() < most_flows_for_layers)
        flows.push_back(flow->at(time));
    std::vector<LabeledFace> faces =
        label_faces(space.grid_faces, space.grid.coarse(), problem, settings.method.data, comm);
    for (LabeledFace &bank : banks_with_contrast(cells, space.grid.coarse(), banks, problem,
                                                 layer_times(problem, settings.time)))
      faces.push_back(std::move(bank));
    const LayerEstimate estimate(cells, faces, space.sides, problem, settings.time, comm);
    const std::vector<LayerDistances> own = plan_layers(cells, faces, space.sides, estimate, comm);
    std::transform(plan.distances.begin(), plan.distances.end(), own.begin(),
                   plan.distances.begin(), merged);
    if (may_mitre)
      mitres.include(problem, faces, estimate);
  }
  if (may_mitre)
    mitres.apply(plan);
  return plan;
}

/// Layers that do not fit at a ragged interface are to cost the other walls nothing. Returns
/// whether the @p plan had any there.
bool drop_layers_at_banks(const CoarseMesh &coarse, const SmoothSides &sides, LayerPlan &plan)
{
  bool had_any = false;
  for (std::size_t face = coarse.boundary.size() - coarse.n_banks; face < coarse.boundary.size();
       ++face)
    if (const int side = sides.of_faces[face]; side != SmoothSides::none)
      had_any = !std::exchange(plan.distances[side], {}).empty() || had_any;
  return had_any;
}

std::vector<Point> center_velocities(const LocalMesh &mesh, const std::vector<Field> &velocity,
                                     const double time)
{
  std::vector<Point> velocities(mesh.n_cells());
  for (const auto [first, last] : cell_chunks(mesh.n_cells()))
  {
    SamplePoints centers(mesh);
    for (int cell = first; cell < last; ++cell)
      centers.add(cell, mesh.map(cell).position(mesh.reference(cell).center()));
    try
    {
      const std::vector<Point> values = centers.evaluate(velocity, time);
      std::copy(values.begin(), values.end(), velocities.begin() + first);
    }
    catch (const InputError &)
    {
      // A vortex may be singular at a cell's center, where the method never looks.
    }
  }
  return velocities;
}
} // namespace

Domain make_domain(Grid grid, const std::vector<const Problem *> &problems,
                   const Settings &settings, const double time, const DomainPlan &plan,
                   const Notify &notify)
{
  const Problem &problem = *problems.front();
  const MethodSettings &method = settings.method;
  const auto data = std::make_shared<SpaceData>(SpaceData{std::move(grid)});
  const CoarseMesh &coarse = data->grid.coarse();
  check_flow_model(problem, coarse, settings.flow, notify);

  GridView view = data->grid.view();
  MPI_Comm comm = view.unknowns.comm;
  view.mesh.has_open_rims = plan.open_rims;
  data->sides = find_smooth_sides(coarse, settings.mesh.circles);
  data->grid_faces = find_grid_faces(view.mesh, coarse);
  data->boundary = without_periodic(data->grid_faces);
  data->mesh_size = longest_edge(view.mesh, comm);

  std::unique_ptr<Flow> on_grid;
  if (problem.computes_flow())
    on_grid = std::make_unique<Flow>(
        problem, coarse, view.mesh,
        label_faces(data->grid_faces, coarse, problem, method.data, comm), comm, notify);
  data->layer_plan =
      settings.has_wall_layers() && plan.layers.distances.size() != std::size_t(data->sides.size)
          ? plan_for_all(*data, view.mesh, comm, problems, settings, on_grid.get())
          : plan.layers;
  view.mesh.has_computed_flow = problem.computes_flow();
  const auto add_layers = [&]
  {
    return add_wall_layers(coarse, data->sides, data->layer_plan, problem.coefficients.velocity,
                           time, method.n_patch_bubbles(), view, data->boundary);
  };
  const auto drop_mitres = [&] { return !std::exchange(data->layer_plan.mitres, {}).empty(); };
  if (!settings.has_wall_layers() ||
      !(add_layers() || (drop_mitres() && add_layers()) ||
        (drop_layers_at_banks(coarse, data->sides, data->layer_plan) && add_layers())))
    data->layer_plan = {std::vector<LayerDistances>(data->sides.size), {}};
  data->contacts = close_contacts(coarse, method.n_patch_bubbles(), view, data->boundary);
  constrain_hanging_nodes(method.n_patch_bubbles(), view);
  data->mesh = std::move(view.mesh);
  data->unknowns = std::move(view.unknowns);

  Domain domain{Space(data, method), nullptr, nullptr};
  std::vector<Field> velocity = problem.coefficients.velocity;
  if (on_grid)
  {
    domain.flow =
        std::make_shared<Flow>(*on_grid, std::shared_ptr<const LocalMesh>(data, &data->mesh),
                               label_faces(domain.space, problem, method.data));
    on_grid.reset();
    domain.first_flow = domain.flow->at(time);
    velocity = domain.flow->carrying(problem).coefficients.velocity;
  }
  data->sweep =
      order_downstream(data->mesh, center_velocities(data->mesh, velocity, time), data->unknowns);
  return domain;
}

std::optional<LayerPlan> plan_for(const Domain &domain,
                                  const std::vector<const Problem *> &problems,
                                  const Settings &settings)
{
  const Space &space = domain.space;
  const bool has_layers = space.mesh.n_layer_cells > 0;
  if (has_layers && domain.flow)
    return std::nullopt;
  const LocalMesh grid_cells = has_layers ? space.grid.view().mesh : LocalMesh();
  return plan_for_all(space, has_layers ? grid_cells : space.mesh, space.comm(), problems, settings,
                      domain.flow.get());
}
} // namespace bmz
