#include <bmz/base/parallel.h>
#include <bmz/base/range.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
Point LocalMesh::side_center(const int cell, const int side) const
{
  const std::vector<int> &corners = reference(cell).sides[side];
  Point center{};
  for (const int corner : corners)
    for (int d = 0; d < dim; ++d)
      center[d] += vertex(cell, corner)[d] / double(corners.size());
  return center;
}

HangingSides LocalMesh::hanging_behind(const int cell, const int side) const
{
  if (!hangs(cell, side))
    return {};
  const auto [first, last] = std::equal_range(
      hanging_sides.data(), hanging_sides.data() + hanging_sides.size(), HangingSide{cell, side},
      [](const HangingSide &a, const HangingSide &b)
      { return std::pair(a.cell, a.side) < std::pair(b.cell, b.side); });
  return {first, last};
}

Motion LocalMesh::motion_across(const int cell, const int side) const
{
  constexpr double parallel = 1 - 1e-6;
  const int other = neighbors_of(cell)[side], other_side = facing(cell, side).side;
  const Point from = side_center(cell, side), to = side_center(other, other_side);
  const Motion shift{difference(to, from)};
  if (rotations.empty())
    return shift;
  const Point normal = unit_normal(side_normal(map(cell), side));
  const Point opposite = scaled(unit_normal(side_normal(map(other), other_side)), -1);
  if (dot(normal, opposite) > parallel)
    return shift;
  Motion best = shift;
  double least = HUGE_VAL;
  for (const Motion &rotation : rotations)
    for (const Motion &motion : {rotation, rotation.inverse()})
      if (const double gap = length(difference(motion(from), to));
          gap < least && dot(motion.turned(normal), opposite) > dot(normal, opposite))
      {
        least = gap;
        best = motion;
      }
  return best;
}

std::array<int, most_side_vertices> LocalMesh::matching_corners(const int cell,
                                                                const int side) const
{
  const int other = neighbors_of(cell)[side];
  const std::vector<int> &own = reference(cell).sides[side];
  const std::vector<int> &theirs = reference(other).sides[facing(cell, side).side];
  const Motion motion = motion_across(cell, side);
  std::array<int, most_side_vertices> places{};
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    const auto gap = [&, target = motion(vertex(cell, own[k]))](const int v)
    { return length(difference(vertex(other, v), target)); };
    places[k] = static_cast<int>(std::min_element(theirs.begin(), theirs.end(),
                                                  [&](int a, int b) { return gap(a) < gap(b); }) -
                                 theirs.begin());
  }
  return places;
}

void LocalMesh::join(const int cell, const int side, const int other, const int other_side,
                     const bool reversed)
{
  const std::size_t here = cell * sides_per_cell() + side;
  const std::size_t there = other * sides_per_cell() + other_side;
  cell_neighbors[here] = other;
  cell_neighbors[there] = cell;
  cell_facings[here] = {static_cast<std::int8_t>(other_side), reversed};
  cell_facings[there] = {static_cast<std::int8_t>(side), reversed};
}

Point side_normal(const CellMap &map, const int side)
{
  const std::vector<int> &corners = map.cell.sides[side];
  Point center{};
  for (const int v : corners)
    center = sum(center, scaled(map.cell.vertices[v], 1.0 / double(corners.size())));
  return map.jacobian(center).push_forward(map.cell.normals[side]);
}

void find_facings(LocalMesh &mesh)
{
  const auto start = [&mesh](const int cell, const int side)
  { return mesh.vertices_of(cell)[mesh.reference(cell).sides[side][0]]; };
  mesh.cell_facings.resize(mesh.cell_neighbors.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int side = 0; side < mesh.reference(cell).n_sides(); ++side)
      if (const int neighbor = mesh.neighbors_of(cell)[side]; neighbor != LocalMesh::no_neighbor)
      {
        std::int8_t other = 0;
        while (mesh.neighbors_of(neighbor)[other] != cell)
          ++other;
        mesh.cell_facings[cell * mesh.sides_per_cell() + side] = {
            other, start(cell, side) != start(neighbor, other)};
      }
}

double longest_edge(const LocalMesh &mesh, MPI_Comm comm)
{
  double square = 0;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    for (const std::vector<int> &ends : mesh.reference(cell).edges())
    {
      const Point edge = difference(mesh.vertex(cell, ends[1]), mesh.vertex(cell, ends[0]));
      square = std::max(square, dot(edge, edge));
    }
  return std::sqrt(maximum(square, comm));
}

Point extent(const LocalMesh &mesh, MPI_Comm comm)
{
  Point sides{};
  for (int d = 0; d < mesh.dim; ++d)
  {
    Range range;
    for (const Point &vertex : mesh.vertices)
      range.include(vertex[d]);
    sides[d] = maximum(range.high, comm) - minimum(range.low, comm);
  }
  return sides;
}

double height_over(const CellMap &map, const int side)
{
  const double volume = map.cell.volume * map.center_jacobian().determinant;
  return (map.cell.simplex ? map.cell.dim : 1) * volume / length(side_normal(map, side));
}
} // namespace bmz
