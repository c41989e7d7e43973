#include "columns.h"
#include "shifts.h"
#include "sweep.h"

#include <bmz/base/round_off.h>
#include <bmz/dg/layered_mesh.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace bmz
{
namespace layers
{
namespace
{
Borders borders_of(const CaseGeometry &geometry, const std::vector<DgLabel> &labels)
{
  Borders borders;
  std::map<std::vector<int>, int> numbers;
  for (const DgLabel &label : labels)
    borders.of_faces.push_back(
        numbers.try_emplace(label.label.parts, static_cast<int>(numbers.size())).first->second);

  for (const Variable &variable : geometry.mesh.variables)
    if (variable.name == "region")
    {
      std::vector<Point> centroids;
      for (const CellMoments &cell : geometry.cells)
        centroids.push_back(cell.centroid);
      std::vector<std::uint32_t> cells(centroids.size());
      std::iota(cells.begin(), cells.end(), 0);
      std::vector<double> regions(cells.size());
      variable.field.evaluate({cells.size(), centroids.data(), cells.data()}, regions.data());
      borders.of_cells.assign(regions.begin(), regions.end());
    }
  return borders;
}
} // namespace
} // namespace layers

struct LayeredMesh::Data
{
  Data(const CaseGeometry &geometry, const LayerWidths &widths, const std::vector<DgLabel> &labels)
      : geometry(geometry), links(geometry), borders(layers::borders_of(geometry, labels)),
        walls(choose_walls(geometry, links, widths)),
        shifts(find_shifts(geometry, links, walls, borders)),
        columns(geometry, links, walls, shifts),
        sweep(geometry, links, shifts, columns.depths, borders.of_faces)
  {
    const FaceTopology &mesh = columns.mesh;
    const std::vector<CellMoments> cells =
        all_cell_moments(mesh, sides_of_cells(mesh, mesh.n_cells));
    is_usable = mesh.n_cells > geometry.mesh.n_cells &&
                std::all_of(cells.begin(), cells.end(), std::mem_fn(&CellMoments::is_valid));
    for (int cell = 0; cell < mesh.n_cells; ++cell)
      origins.push_back(host(cell, cells[cell].centroid));
  }

  /// The old cell that holds a point @p x of a @p cell, within that one's region.
  int host(const int cell, const Point &x) const
  {
    const int parent = columns.parents[cell];
    if (x == geometry.cells[parent].centroid)
      return parent;
    const int found = layers::walk_to(geometry, parent, x);
    return borders.of_cells.empty() || borders.of_cells[found] == borders.of_cells[parent] ? found
                                                                                           : parent;
  }

  const CaseGeometry &geometry;
  layers::Links links;
  layers::Borders borders;
  layers::Walls walls;
  std::vector<Point> shifts;
  layers::Columns columns;
  layers::Sweep sweep;
  std::vector<int> origins;
  bool is_usable = false;
};

LayeredMesh::LayeredMesh(const CaseGeometry &geometry, const LayerWidths &widths,
                         const std::vector<DgLabel> &labels)
    : data(std::make_unique<Data>(geometry, widths, labels))
{
}

LayeredMesh::~LayeredMesh() = default;

const FaceTopology &LayeredMesh::mesh() const
{
  return data->columns.mesh;
}

bool LayeredMesh::is_usable() const
{
  return data->is_usable;
}

std::optional<Point> LayeredMesh::uncovered() const
{
  for (std::size_t site = 0; site < data->walls.depths.size(); ++site)
    if (data->walls.depths[site] > 0 && data->walls.thinnest[site] < data->walls.depths[site] &&
        !(is_usable() && data->columns.depths[site] > 0))
      return data->geometry.faces[data->geometry.mesh.n_inner_faces() + site].x;
  return std::nullopt;
}

int LayeredMesh::parent(const int cell) const
{
  return data->columns.parents[cell];
}

int LayeredMesh::origin(const int cell) const
{
  return data->origins[cell];
}

int LayeredMesh::parent_site(const int face) const
{
  return data->columns.sources[face].site;
}

int LayeredMesh::origin_site(const int face) const
{
  const int own = parent_site(face), first = data->geometry.mesh.n_inner_faces();
  if (data->columns.depths[own] == 0)
    for (const int index : data->geometry.sides[origin(mesh().owners[face])])
      if (const int site = FaceSide::from_index(index).face - first;
          site >= 0 && data->borders.of_faces[site] == data->borders.of_faces[own] &&
          dot(unit_normal(data->geometry.faces[first + site].area),
              unit_normal(data->geometry.faces[first + own].area)) > 0.9)
        return site;
  return own;
}

std::vector<std::pair<CellPointWeight, std::uint32_t>>
LayeredMesh::overlaps(const int cell, const IndexLists &sides) const
{
  std::vector<FacePoint> surface;
  for (const int side : sides[cell])
    add_face_points(mesh(), FaceSide::from_index(side), surface);
  const Point centroid = cell_moments(mesh(), surface).centroid;
  if (cell == parent(cell) && centroid == data->geometry.cells[cell].centroid)
    return {};
  std::vector<CellPointWeight> rule;
  cone_rule(mesh(), surface, centroid, 3, rule);
  // The parent's trace gives a value to an old cell that all points miss.
  std::vector<std::pair<CellPointWeight, std::uint32_t>> pieces = {
      {{centroid, round_off::solves * std::abs(rule[0].weight)}, std::uint32_t(parent(cell))}};
  for (const auto &[x, weight] : rule)
  {
    if (!(weight > 0))
      continue;
    const std::uint32_t host = data->host(cell, x);
    auto piece = std::find_if(pieces.begin(), pieces.end(),
                              [host](const auto &one) { return one.second == host; });
    CellPointWeight &mean =
        (piece == pieces.end() ? pieces.emplace_back(CellPointWeight{x, 0}, host) : *piece).first;
    mean.weight += weight;
    mean.x = sum(mean.x, scaled(difference(x, mean.x), weight / mean.weight));
  }
  return pieces;
}

struct LayeredMesh::Flow::Data
{
  const LayeredMesh::Data &layered;
  const FlowRecord &record;
  std::vector<LinearVelocity> velocities;
  std::vector<layers::SweptFlow> edges;

  double swept(const int slot, const double fraction) const
  {
    const layers::SweptFlow &edge = edges[layered.links.edge(slot)];
    return layered.links.sign(slot) * (fraction == 1   ? edge.whole
                                       : fraction == 0 ? 0
                                                       : edge.up_to(fraction));
  }
};

LayeredMesh::Flow::Flow(const LayeredMesh &layered, const FlowRecord &record)
{
  std::vector<LinearVelocity> velocities = fit_velocities(measured(layered.data->geometry), record);
  std::vector<layers::SweptFlow> edges = layered.data->sweep.flows(record, velocities);
  data =
      std::make_unique<Data>(Data{*layered.data, record, std::move(velocities), std::move(edges)});
}

LayeredMesh::Flow::~Flow() = default;

double LayeredMesh::Flow::through(const int face) const
{
  using Kind = layers::Columns::Source::Kind;
  const layers::Columns::Source &source = data->layered.columns.sources[face];
  if (source.kind == Kind::strip)
    return data->swept(source.index, source.high) - data->swept(source.index, source.low);
  double flow = data->record.face_flows[source.index];
  data->layered.links.for_slots(
      source.index, [&](const int slot)
      { flow += data->swept(slot, source.kind == Kind::lid ? source.low : 1); });
  return flow;
}

void LayeredMesh::Flow::spread(const int face, const std::vector<FacePoint> &points,
                               double *point_flows) const
{
  using Kind = layers::Columns::Source::Kind;
  const LayeredMesh::Data &layered = data->layered;
  const FaceTopology &mesh = layered.columns.mesh;
  const layers::Columns::Source &source = layered.columns.sources[face];
  const bool on_boundary = face >= mesh.n_inner_faces();
  if (source.kind != Kind::strip)
  {
    // Between layers the flow is even.
    LinearVelocity velocity;
    if (source.kind == Kind::old)
    {
      const bool is_shared = !on_boundary && layered.geometry.mesh.is_shared(source.index);
      velocity = mean_of(
          data->velocities[layered.origins[mesh.owners[face]]],
          data->velocities[layered.origins[is_shared ? mesh.neighbors[face] : mesh.owners[face]]],
          points[0].x);
    }
    return spread_flow(through(face), velocity, points, mesh.coordinates, on_boundary, point_flows);
  }

  // A strip's two rows of Gauss points get the flow's sum and its first moment, by Simpson's rule.
  const double whole = through(face);
  const double lower_half = data->swept(source.index, (source.low + source.high) / 2) -
                            data->swept(source.index, source.low);
  double tilt = (whole - 2 * lower_half) / std::sqrt(3.0);
  tilt = on_boundary ? std::clamp(tilt, -std::abs(whole) / 2, std::abs(whole) / 2) : tilt;
  const bool falls = layered.links.ends(source.index)[1] < 0;
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    const double row = whole / 2 + ((q % 2 == 1) != falls ? tilt : -tilt);
    const double own = length(points[q].area);
    point_flows[q] = points.size() == 2 ? row : row * own / (own + length(points[q ^ 2].area));
  }
}
} // namespace bmz
