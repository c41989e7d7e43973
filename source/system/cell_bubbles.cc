#include <bmz/base/interruption.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/system/cell_bubbles.h>
#include <bmz/system/side_velocities.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Appends to @p cells their neighbours that are not listed yet, and notes where each one stands.
void add_neighbors(const LocalMesh &mesh, std::vector<int> &cells, std::vector<int> &positions,
                   std::vector<ZoomCell> &links)
{
  const int n = static_cast<int>(cells.size());
  for (int i = 0; i < n; ++i)
    positions[cells[i]] = i;
  for (int i = 0; i < n; ++i)
    for (int side = 0; side < reference_cell(mesh.cells[cells[i]].shape).n_sides(); ++side)
    {
      const int neighbor = mesh.neighbors_of(cells[i])[side];
      if (neighbor == LocalMesh::no_neighbor)
        continue;
      if (positions[neighbor] < 0)
      {
        positions[neighbor] = static_cast<int>(cells.size());
        cells.push_back(neighbor);
      }
      const Facing facing = mesh.facing(cells[i], side);
      links[i].neighbors[side] = {positions[neighbor], facing.side, facing.reversed};
    }
  for (const int cell : cells)
    positions[cell] = -1;
}

/// Joins a @p side of the cell at a @p position with its mirror image, which is appended.
void add_mirror_image(const ReferenceCell &reference, const int side, const std::size_t position,
                      std::vector<ZoomCell> &zoomed)
{
  ZoomCell image = zoomed[position];
  // A triangle is reflected in a point, and a parallelogram is shifted.
  if (reference.simplex)
    image.coefficients.velocity = scaled(image.coefficients.velocity, -1);
  image.neighbors = {};
  zoomed[position].neighbors[side] = {static_cast<int>(zoomed.size()),
                                      reference.simplex ? side : side ^ 1, reference.simplex};
  zoomed.push_back(image);
}

/// Data reach the bubbles on the boundary, so those need a smooth trace. A one-sided bubble has
/// none where the flow enters: nothing upstream gives it a value. Such a side, and any Dirichlet
/// side, is joined with the cell's mirror image, which is appended to @p zoomed.
void add_mirror_images(const DiscreteProblem &d, const int cell, const std::size_t position,
                       std::vector<ZoomCell> &zoomed)
{
  constexpr double grazing = 1e-6;
  const ReferenceCell &reference = d.mesh.reference(cell);
  const int *neighbors = d.mesh.neighbors_of(cell);
  if (std::count(neighbors, neighbors + reference.n_sides(), LocalMesh::no_neighbor) == 0)
    return;
  for (std::size_t f = d.first_face(cell); f < d.faces.size() && d.faces[f].cell == cell; ++f)
  {
    const int side = d.faces[f].side;
    const Point &velocity = zoomed[position].coefficients.velocity;
    if (d.is_dirichlet(d.faces[f]) ||
        dot(velocity, reference.normals[side]) < -grazing * length(velocity))
      add_mirror_image(reference, side, position, zoomed);
  }
}

/// What accumulates at a closed wall is held there by a fine balance of flow and diffusion. If
/// the layers' cells disagree on a trace, that feeds a wave along the wall. So all of them take the
/// traces of thin cells, which solve the 1D problem along the edge. That is there only for one
/// bubble per edge in 2D. Other problems do without, as the flux through a wall of irregular
/// quadrilaterals would be less accurate by half or more.
bool layers_take_edge_solutions(const DiscreteProblem &d)
{
  return d.method.name == Method::bmz && d.mesh.dim == 2 && d.method.bubbles_per_edge == 1 &&
         d.mesh.n_layer_cells > 0 && d.problem.boundary.has(ConditionKind::flux);
}

/// Takes the layers' cells among the @p present ones out of all exact patches.
void unlink_layers(const LocalMesh &mesh, const std::vector<int> &present,
                   std::vector<ZoomCell> &zoomed)
{
  for (std::size_t i = 0; i < present.size(); ++i)
    for (ZoomCell::Neighbor &neighbor : zoomed[i].neighbors)
      if (neighbor.cell >= 0 &&
          (mesh.is_layer(present[i]) || mesh.is_layer(present[neighbor.cell])))
        neighbor = {};
}

void zoom_layers(const LocalMesh &mesh, const std::vector<int> &present,
                 const std::vector<ZoomCell> &zoomed, Zoom &zoom, std::vector<Bubbles> &bubbles)
{
  std::vector<ZoomCell> layers;
  for (std::size_t i = 0; i < bubbles.size(); ++i)
    if (mesh.is_layer(present[i]))
      layers.push_back(zoomed[i]);
  std::vector<Bubbles> made = zoom.mirrored(layers);
  auto next = made.begin();
  for (std::size_t i = 0; i < bubbles.size(); ++i)
    if (mesh.is_layer(present[i]))
      bubbles[i] = std::move(*next++);
}
} // namespace

ZoomOptions zoom_options(const DiscreteProblem &discrete, const bool steady)
{
  const MethodSettings &method = discrete.method;
  ZoomOptions options;
  options.factor = method.zoom_factor;
  options.bubbles_per_edge = method.bubbles_per_edge;
  options.edge_solutions = method.name == Method::rfbe;
  options.full_depth = method.zoom_depth == ZoomDepth::full;
  options.coarse_start = discrete.zoom_plan.coarse_start;
  options.with_mass =
      !steady || discrete.problem.is_coupled || !is_zero(discrete.problem.coefficients.reaction);
  options.share_levels = method.share_levels && (discrete.problem.coefficients.vary_in_space() ||
                                                 discrete.mesh.triangles_differ);
  // Time steps share one zoom anyway, and an iteration on the coefficients would feel the jumps.
  options.share_first_level = options.share_levels && steady && !discrete.problem.is_coupled;
  options.for_later_runs = !method.bubble_file.empty();
  options.cache_bytes = static_cast<std::size_t>(method.cache_megabytes * (1U << 20U));
  return options;
}

void visit_bubbles(const DiscreteProblem &discrete, Zoom &zoom, const std::vector<int> &cells,
                   const double time, const BubbleVisitor &visit)
{
  const LocalMesh &mesh = discrete.mesh;
  const MethodSettings &method = discrete.method;
  const bool exact = method.name == Method::bmz && method.patches == Patches::exact;

  // An exact patch needs both its cells' Schur complements at once. So cells are zoomed in compact
  // chunks that fit in the processor's cache, each with the rim of its neighbours.
  std::size_t chunk = 1024;
  if (method.has_bubbles() && !cells.empty() && mesh.reference(cells[0]).tiles_space())
  {
    constexpr std::size_t numbers = std::size_t{1} << 23U;
    const Submesh &submesh = zoom.submesh(mesh.cells[cells[0]].shape);
    while (chunk > 16 && chunk * Batch::lane_size(submesh) > numbers * (exact ? 1 : 16))
      chunk /= 2;
  }
  std::vector<int> positions(exact ? mesh.n_cells() : 0, -1);
  std::optional<Zoom> layer_zoom;
  if (layers_take_edge_solutions(discrete))
  {
    ZoomOptions options = zoom.options();
    options.edge_solutions = true;
    layer_zoom.emplace(options);
  }
  SideVelocitySampler side_velocities(discrete, cells, time);

  for (std::size_t first = 0; first < cells.size(); first += chunk)
  {
    allow_interruption();
    const std::size_t n = std::min(chunk, cells.size() - first);
    std::vector<int> present(&cells[first], &cells[first] + n);
    std::vector<ZoomCell> zoomed(method.has_bubbles() ? n : 0);
    if (exact)
      add_neighbors(mesh, present, positions, zoomed);
    const CoefficientSamples samples(mesh, discrete.problem, present, time);

    std::vector<Bubbles> bubbles(n);
    if (method.has_bubbles())
    {
      zoomed.resize(present.size());
      for (std::size_t i = 0; i < present.size(); ++i)
      {
        const auto neighbors = zoomed[i].neighbors;
        zoomed[i] = zoom_cell(mesh.map(present[i]), mesh.cells[present[i]].shape, samples[i]);
        if (mesh.dim == 3 && mesh.is_layer(present[i]))
          smooth_along_wall(zoomed[i]);
        zoomed[i].neighbors = neighbors;
        zoomed[i].holds_layer = discrete.zoom_plan.holds_layer[present[i]];
      }
      if (layer_zoom)
        unlink_layers(mesh, present, zoomed);
      if (exact && method.data == Data::projected)
        for (std::size_t i = 0; i < n; ++i)
          add_mirror_images(discrete, present[i], i, zoomed);
      for (std::size_t i = 0; exact && mesh.is_adapted && i < n; ++i)
        for (int side = 0; side < mesh.reference(present[i]).n_sides(); ++side)
          if (mesh.hangs(present[i], side))
            add_mirror_image(mesh.reference(present[i]), side, i, zoomed);
      bubbles = exact ? zoom.exact(zoomed, n) : zoom.mirrored(zoomed);
      if (layer_zoom)
        zoom_layers(mesh, present, zoomed, *layer_zoom, bubbles);
    }
    for (std::size_t i = 0; i < n; ++i)
      visit(first + i, side_velocities.complete(first + i, samples[i]), bubbles[i]);
  }
}
} // namespace bmz
