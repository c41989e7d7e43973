#include <bmz/base/parallel.h>
#include <bmz/cell/cell_map.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/layer_estimate.h>
#include <bmz/sampling/sampling.h>
#include <bmz/space/hanging.h>
#include <bmz/space/ordering.h>
#include <bmz/system/discrete_problem.h>
#include <bmz/wall_layers/wall_layers.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// ∫ w φ for each vertex function φ of a cell. The @p weight gives w at a point of the cell's rule.
template <typename Weight>
AtPoints<> vertex_integrals(const LocalMesh &mesh, const int cell, const Weight &weight)
{
  const CellMap map = mesh.map(cell);
  const CellRule &rule = cell_rule(mesh.cells[cell].shape);
  const int n = map.cell.n_vertices();
  AtPoints<> integrals{};
  for (int q = 0; q < n; ++q)
  {
    const double volume = rule.weight * map.volume_factor(rule.points[q]) * weight(q);
    for (int v = 0; v < n; ++v)
      integrals[v] += volume * rule.values[q * n + v];
  }
  return integrals;
}

template <typename Shares>
Vector add_at_vertices(const Discretization &d, const Shares &shares_of_cell)
{
  Vector sums(d.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const AtPoints<> shares = shares_of_cell(cell);
    for (int v = 0; v < d.mesh.reference(cell).n_vertices(); ++v)
      sums[d.unknowns.of(cell)[v]] += shares[v];
  }
  return sums;
}
} // namespace

Discretization::Discretization(const Problem &problem, const Settings &settings, Grid grid,
                               const double time, const std::vector<Ladder> &given,
                               ComputedFlow *flow, const bool open_rims)
    : problem(problem), method(settings.method), flow(flow), grid(std::move(grid)),
      sides(find_smooth_sides(this->grid.coarse(), settings.mesh.circles)), ladders(given)
{
  int most = 0;
  for (const Shape shape : all_shapes)
    if (reference_cell(shape).dim == this->grid.coarse().dim &&
        spaces[shape].emplace(shape, method).size > most)
    {
      most = space_of(shape).size;
      largest_shape = shape;
    }
  make_views(settings, time, open_rims);
}

void Discretization::make_views(const Settings &settings, const double time, const bool open_rims)
{
  GridView view = grid.view();
  view.mesh.has_open_rims = open_rims;
  MPI_Comm comm = view.unknowns.comm;
  faces = label_faces(view.mesh, grid.coarse(), problem.boundary, method.data, comm);
  mesh_size = longest_edge(view.mesh, comm);

  const bool needs_ladders =
      settings.has_wall_layers() && ladders.size() != std::size_t(sides.size);
  if (flow != nullptr)
    flow->start(view.mesh, faces,
                needs_ladders ? layer_times(problem, settings.time) : std::vector<double>());
  if (needs_ladders)
    ladders = choose_ladders(view.mesh, faces, sides, problem, settings.time, comm);
  const std::vector<Field> &velocity =
      flow != nullptr ? flow->given_velocity() : problem.coefficients.velocity;
  view.mesh.has_computed_flow = flow != nullptr;
  if (!settings.has_wall_layers() || !add_wall_layers(grid.coarse(), sides, ladders, velocity, time,
                                                      method.n_patch_bubbles(), view, faces))
    ladders.assign(sides.size, {});
  constrain_hanging_nodes(method.n_patch_bubbles(), view);

  mesh = std::move(view.mesh);
  unknowns = std::move(view.unknowns);
  if (!std::all_of(ladders.begin(), ladders.end(), std::mem_fn(&Ladder::empty)))
    cut_faces_again(mesh, grid.coarse(), problem.boundary, faces);
  if (flow != nullptr)
    flow->settle(mesh, faces, time);
  source_places = place_sources(mesh, problem.points, comm);
  sweep = order_downstream(mesh, problem, time, unknowns);
  zoom_plan = plan_zoom(*this);
  classes = classify_cells(*this);
  if (!problem.coefficients.capacity.constant)
    collectively(comm, [this] { sample_capacity(); });
}

void Discretization::sample_capacity()
{
  capacities.resize(mesh.n_owned * mesh.vertices_per_cell());
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
  {
    const std::vector<double> values =
        SamplePoints::in_cells(mesh, cells).evaluate(problem.coefficients.capacity, 0);
    auto next = values.begin();
    for (int cell = cells.first; cell < cells.last; ++cell)
      for (int q = 0; q < mesh.reference(cell).n_vertices(); ++q)
        capacities[cell * mesh.vertices_per_cell() + q] = *next++;
  }
}

std::size_t Discretization::first_face(const int cell) const
{
  return std::partition_point(faces.begin(), faces.end(),
                              [cell](const LabeledFace &face) { return face.cell < cell; }) -
         faces.begin();
}

void Discretization::scatter(const int cell, const double *coefficients, Vector &function) const
{
  const LocalSpace &local = space(cell);
  for (int i = 0; i < local.n_outer; ++i)
    function[unknowns.of(cell)[i]] = coefficients[i];
  std::copy_n(coefficients + local.n_outer, local.n_inner, function.data() + inner_start(cell));
}

AtPoints<> Discretization::vertex_capacities(const int cell) const
{
  return vertex_integrals(mesh, cell, [&](const int q) { return capacity(cell, q); });
}

Vector vertex_volumes(const Discretization &d)
{
  return add_at_vertices(d, [&](const int cell)
                         { return vertex_integrals(d.mesh, cell, [](int) { return 1.0; }); });
}

Vector vertex_capacities(const Discretization &d)
{
  return add_at_vertices(d, [&](const int cell) { return d.vertex_capacities(cell); });
}
} // namespace bmz
