#include <bmz/base/parallel.h>
#include <bmz/dg/field_piece.h>

#include <algorithm>
#include <iterator>
#include <numeric>

namespace bmz
{
namespace
{
using Loop = std::vector<int>;

/// A cell's faces as seen from outside, with the mesh's points.
std::vector<Loop> outward_faces(const DgSpace &space, const int cell)
{
  std::vector<Loop> faces;
  for (const int index : space.sides[cell])
  {
    const FaceSide side = FaceSide::from_index(index);
    const IndexLists::List corners = space.mesh.corners(side.face, side.of_neighbor);
    Loop &face = faces.emplace_back(corners.begin(), corners.end());
    if (side.of_neighbor)
      std::reverse(face.begin(), face.end());
  }
  return faces;
}

/// Joins the @p edges of a polygon. Where one does not start at the last one's end, the nearest
/// start follows.
Loop polygon_of(const std::vector<Point> &points, std::vector<Loop> edges)
{
  Loop polygon;
  for (auto edge = edges.begin(); edge != edges.end(); ++edge)
  {
    polygon.push_back(edge->front());
    const auto gap = [&](const Loop &next)
    { return length(difference(points[next.front()], points[edge->back()])); };
    if (edge + 1 != edges.end())
      std::iter_swap(edge + 1, std::min_element(edge + 1, edges.end(),
                                                [&](const Loop &a, const Loop &b)
                                                { return gap(a) < gap(b); }));
  }
  return polygon;
}

/// The corners of a tetrahedron or a hexahedron in deal.II's order, or none for another solid.
Loop solid_corners(const std::vector<Loop> &faces)
{
  const std::size_t n = faces[0].size();
  if (faces.size() != 2 * n - 2 || n > 4 ||
      std::any_of(faces.begin(), faces.end(), [n](const Loop &face) { return face.size() != n; }))
    return {};
  const Loop base(faces[0].rbegin(), faces[0].rend());
  const auto in_base = [&](const int point)
  { return std::count(base.begin(), base.end(), point) > 0; };
  Loop above(n, -1);
  for (const Loop &face : faces)
    for (std::size_t k = 0; k < n; ++k)
      if (const int next = face[(k + 1) % n]; in_base(face[k]) && !in_base(next))
        above[std::find(base.begin(), base.end(), face[k]) - base.begin()] = next;
  if (std::count(above.begin(), above.end(), -1) > 0)
    return {};
  if (n == 3)
    return {base[0], base[1], base[2], above[0]};
  return {base[0], base[1], base[3], base[2], above[0], above[1], above[3], above[2]};
}

std::vector<int> in_turn(const DgSpace &space)
{
  std::vector<int> cells(space.n_owned);
  std::iota(cells.begin(), cells.end(), 0);
  return cells;
}

/// meshio gives polyhedra the wrong cell data in any other order.
std::vector<int> by_corner_count(const DgSpace &space)
{
  std::vector<int> cells = in_turn(space);
  std::stable_sort(cells.begin(), cells.end(),
                   [&](const int a, const int b)
                   { return space.corners[a].size() < space.corners[b].size(); });
  return cells;
}
} // namespace

FieldPiece dg_field_piece(const DgSpace &space, const Vector &u, const Range &bounds,
                          std::vector<int> &order)
{
  const int dim = space.mesh.dim;
  // Many programs cannot read polyhedra beside other cells.
  bool has_polyhedra = false;
  for (int cell = 0; dim == 3 && !has_polyhedra && cell < space.n_owned; ++cell)
    has_polyhedra = solid_corners(outward_faces(space, cell)).empty();
  has_polyhedra = anywhere(has_polyhedra, space.comm);

  FieldPiece piece;
  std::vector<int> others;
  order.clear();
  for (const int cell : has_polyhedra ? by_corner_count(space) : in_turn(space))
  {
    Loop known;
    const auto first = static_cast<int>(piece.points.size());
    const auto own_point = [&](const int point)
    {
      const auto place =
          static_cast<int>(std::find(known.begin(), known.end(), point) - known.begin());
      if (place == static_cast<int>(known.size()))
      {
        known.push_back(point);
        const Point &x = piece.points.emplace_back(space.mesh.points[point]);
        piece.values.push_back(
            std::clamp(value_of(space.get(u, cell), space.moments[cell].scaled_position(x)),
                       bounds.low, bounds.high));
      }
      return first + place;
    };
    const auto add_points = [&](const Loop &corners, std::vector<int> &list)
    { std::transform(corners.begin(), corners.end(), std::back_inserter(list), own_point); };

    const std::vector<Loop> faces = outward_faces(space, cell);
    if (has_polyhedra)
    {
      piece.polyhedra.items.push_back(static_cast<int>(faces.size()));
      for (const Loop &face : faces)
      {
        piece.polyhedra.items.push_back(static_cast<int>(face.size()));
        add_points(face, piece.polyhedra.items);
      }
      piece.polyhedra.close();
      others.push_back(cell);
      continue;
    }
    Loop corners = dim == 3 ? solid_corners(faces) : polygon_of(space.mesh.points, faces);
    if (dim == 2 && corners.size() > 4)
    {
      add_points(corners, piece.polygons.items);
      piece.polygons.close();
      others.push_back(cell);
      continue;
    }
    if (dim == 2 && corners.size() == 4)
      std::swap(corners[2], corners[3]);
    if (dim == 1 && space.mesh.points[corners[0]] > space.mesh.points[corners[1]])
      std::swap(corners[0], corners[1]);
    piece.shapes.push_back(dim == 1 ? Shape::interval
                           : dim == 2
                               ? (corners.size() == 3 ? Shape::triangle : Shape::quadrilateral)
                               : (corners.size() == 4 ? Shape::tetrahedron : Shape::hexahedron));
    add_points(corners, piece.cell_points);
    order.push_back(cell);
  }
  order.insert(order.end(), others.begin(), others.end());
  return piece;
}
} // namespace bmz
