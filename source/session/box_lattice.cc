#include "box_lattice.h"

#include <bmz/mesh/box.h>
#include <bmz/mesh/plain_faces.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// From the order of reference_cell() to that around each square.
template <typename Indices>
Indices around(Indices corners, const std::size_t n)
{
  for (std::size_t k = 0; k + 3 < n; k += 4)
    std::swap(corners[k + 2], corners[k + 3]);
  return corners;
}

/// The interval between two @p ends that holds @p x, or the nearest.
int interval_of(const std::vector<double> &ends, const double x)
{
  const auto n = static_cast<double>(ends.size() - 1);
  const auto even = static_cast<int>(
      std::clamp(n * (x - ends.front()) / (ends.back() - ends.front()), 0.0, n - 1));
  if (ends[even] <= x && x < ends[even + 1])
    return even;
  return int(std::upper_bound(ends.begin() + 1, ends.end() - 1, x) - ends.begin()) - 1;
}

PlainMesh plain_box(const CoarseMesh &box)
{
  PlainMesh plain;
  plain.name = "the box";
  plain.vertices = box.vertices;
  for (const auto &[shape, v] : box.cells)
  {
    const int n = shape_sizes[shape].n_vertices;
    const std::array<int, 8> w = shape == Shape::tetrahedron ? v : around(v, n);
    const std::uint64_t number = plain.n_listed();
    if (box.dim == 2)
      plain.cells.push_back({shape, {w[0], w[1], w[2], w[3]}, PlainCell::no_region, number});
    else
      plain.solids.push_back({w, std::uint8_t(n), false, PlainCell::no_region, number});
  }
  for (const BoundaryFace &face : box.boundary)
  {
    const std::vector<int> corners = box.corners(face);
    const int part = box.part_sets[face.part_set][0];
    plain.part_names[part] = box.parts[part].name;
    if (box.dim == 2)
      plain.edges.push_back({{corners[0], corners[1]}, part});
    else
      plain.faces.push_back({around(corners, corners.size()), part});
  }
  return plain;
}

FaceMesh faces_of_interval(const CoarseMesh &box)
{
  FaceMesh mesh;
  mesh.dim = 1;
  mesh.points = box.vertices;
  mesh.n_cells = static_cast<int>(box.cells.size());
  const auto add = [&](const int point, const int owner)
  {
    mesh.faces.add({point});
    mesh.owners.push_back(owner);
    mesh.faces_left.push_back(point == owner);
  };
  for (int point = 1; point < mesh.n_cells; ++point)
  {
    add(point, point - 1);
    mesh.neighbors.push_back(point);
  }
  add(0, 0);
  add(mesh.n_cells, mesh.n_cells - 1);
  mesh.parts = box.parts;
  mesh.part_kinds.assign(2, FaceMesh::PartKind::plain);
  mesh.part_sets = box.part_sets;
  mesh.face_sets = {0, 1};
  return mesh;
}
} // namespace

BoxLattice::BoxLattice(const int dim, MeshSettings settings)
{
  settings.refinements = 0;
  whole = make_box(dim, settings, true);
  for (int d = 0; d < 3; ++d)
  {
    std::vector<double> &axis = axes[d];
    for (const Point &p : whole.vertices)
      if (const auto next = std::lower_bound(axis.begin(), axis.end(), p[d]);
          next == axis.end() || *next != p[d])
        axis.insert(next, p[d]);
  }
  sort_points();
  sort_cells();
}

std::size_t BoxLattice::number_of(const Index &i) const
{
  return (i[2] * axes[1].size() + i[1]) * axes[0].size() + i[0];
}

std::size_t BoxLattice::number_of(const Point &vertex) const
{
  Index index{};
  for (int d = 0; d < whole.dim; ++d)
    index[d] = int(std::lower_bound(axes[d].begin(), axes[d].end(), vertex[d]) - axes[d].begin());
  return number_of(index);
}

Point BoxLattice::center_of(const CoarseCell &cell) const
{
  const int n = shape_sizes[cell.shape].n_vertices;
  Point center{};
  for (int v = 0; v < n; ++v)
    center = sum(center, scaled(whole.vertices[cell.vertices[v]], 1.0 / n));
  return center;
}

void BoxLattice::sort_points()
{
  points.assign(axes[0].size() * axes[1].size() * axes[2].size(), -1);
  for (std::size_t v = 0; v < whole.vertices.size(); ++v)
    points[number_of(whole.vertices[v])] = static_cast<int>(v);
  std::vector<Point> sorted;
  std::vector<int> numbers(whole.vertices.size());
  for (int &point : points)
    if (point >= 0)
    {
      sorted.push_back(whole.vertices[point]);
      point = numbers[point] = static_cast<int>(sorted.size()) - 1;
    }
  whole.vertices = std::move(sorted);
  for (CoarseCell &cell : whole.cells)
    for (int v = 0; v < shape_sizes[cell.shape].n_vertices; ++v)
      cell.vertices[v] = numbers[cell.vertices[v]];
}

/// The pieces of a box follow each other, and each has the box's lowest corner.
void BoxLattice::sort_cells()
{
  const int n = static_cast<int>(whole.cells.size());
  std::vector<std::pair<int, int>> order;
  for (const auto &[shape, v] : whole.cells)
    order.emplace_back(*std::min_element(v.begin(), v.begin() + shape_sizes[shape].n_vertices),
                       order.size());
  std::sort(order.begin(), order.end());
  while (n_pieces < n && order[n_pieces].first == order[0].first)
    ++n_pieces;

  first_cells.assign(points.size(), -1);
  std::vector<CoarseCell> sorted;
  std::vector<int> numbers(n);
  for (int c = 0; c < n; ++c)
  {
    sorted.push_back(whole.cells[order[c].second]);
    numbers[order[c].second] = c;
    if (c % n_pieces == 0)
      first_cells[number_of(whole.vertices[order[c].first])] = c;
  }
  whole.cells = std::move(sorted);
  for (BoundaryFace &face : whole.boundary)
    face.cell = numbers[face.cell];
}

std::vector<std::size_t> BoxLattice::shape() const
{
  if (n_pieces > 1 || whole.vertices.size() < points.size())
    return {};
  std::vector<std::size_t> counts(whole.dim);
  for (int d = 0; d < whole.dim; ++d)
    counts[d] = axes[d].size() - 1;
  return counts;
}

BoxLattice::Index BoxLattice::index_of(const Point &p) const
{
  Index i{};
  for (int d = 0; d < whole.dim; ++d)
    i[d] = interval_of(axes[d], p[d]);
  if (first_cells[number_of(i)] < 0)
  {
    // The point lies on a side of the notch.
    const std::array<int, 2> edge = {int(axes[0].size() / 2), int(axes[1].size() / 2)};
    const int d = p[0] - axes[0][edge[0]] < p[1] - axes[1][edge[1]] ? 0 : 1;
    i[d] = edge[d] - 1;
  }
  return i;
}

BoxLattice::Place BoxLattice::place_of(const Point &p) const
{
  Place place{index_of(p)};
  const Index &i = place.index;
  for (int d = 0; d < whole.dim; ++d)
    place.offset[d] =
        std::clamp((p[d] - axes[d][i[d]]) / (axes[d][i[d] + 1] - axes[d][i[d]]), 0.0, 1.0);
  return place;
}

/// In a unit box, each piece holds the points that are nearest to its centre.
int BoxLattice::cell_at(const Point &p) const
{
  if (n_pieces == 1)
    return first_cells[number_of(index_of(p))];
  const Place place = place_of(p);
  const int first = first_cells[number_of(place.index)];
  std::pair<double, int> nearest = {HUGE_VAL, first};
  for (int c = first; c < first + n_pieces; ++c)
    nearest = std::min(
        nearest, {length(difference(place_of(center_of(whole.cells[c])).offset, place.offset)), c});
  return nearest.second;
}

double BoxLattice::interpolate(const std::vector<double> &values, const Point &p) const
{
  const Place place = place_of(p);
  const double first = values[points[number_of(place.index)]];
  double change = 0;
  for (int corner = 1; corner < 1 << whole.dim; ++corner)
  {
    Index index = place.index;
    double weight = 1;
    for (int d = 0; d < whole.dim; ++d)
    {
      const int is_upper = corner >> d & 1;
      index[d] += is_upper;
      weight *= is_upper != 0 ? place.offset[d] : 1 - place.offset[d];
    }
    change += weight * (values[points[number_of(index)]] - first);
  }
  return first + change;
}

FaceMesh BoxLattice::faces() const
{
  return whole.dim == 1 ? faces_of_interval(whole) : make_face_mesh(plain_box(whole));
}
} // namespace bmz
