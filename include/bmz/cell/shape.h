#pragma once

#include <bmz/base/point.h>

#include <cstdint>
#include <tuple>
#include <type_traits>
#include <vector>

namespace bmz
{
/// Stored files hold these numbers, so a new shape goes at the end.
enum class Shape : std::uint8_t
{
  triangle,
  quadrilateral,
  hexahedron,
  interval,
  tetrahedron
};

constexpr std::array all_shapes = {Shape::triangle, Shape::quadrilateral, Shape::hexahedron,
                                   Shape::interval, Shape::tetrahedron};
constexpr int n_shapes = all_shapes.size();

/// One value for each Shape.
template <typename T>
struct ByShape : std::array<T, n_shapes>
{
  constexpr T &operator[](const Shape shape) { return this->data()[static_cast<int>(shape)]; }
  constexpr const T &operator[](const Shape shape) const
  {
    return this->data()[static_cast<int>(shape)];
  }
};

/// The table of @p make(shape) for every shape.
template <typename Make>
auto by_shape(const Make &make)
{
  using Table = ByShape<decltype(make(Shape{}))>;
  return std::apply([&make](const auto... shape) { return Table{{{make(shape)...}}}; }, all_shapes);
}

/// The counts of a ReferenceCell, for use at compile time.
struct ShapeSizes
{
  int dim, n_vertices, n_sides, n_side_vertices;
};

constexpr ByShape<ShapeSizes> shape_sizes = {
    {{{2, 3, 3, 2}, {2, 4, 4, 2}, {3, 8, 6, 4}, {1, 2, 2, 1}, {3, 4, 4, 3}}}};

/// The interval, the quadrilateral or the hexahedron.
constexpr Shape box_shape(const int dim)
{
  return dim == 1 ? Shape::interval : dim == 2 ? Shape::quadrilateral : Shape::hexahedron;
}

/// The most that any shape has.
constexpr int most_vertices = 8, most_sides = 6, most_side_vertices = 4, most_ridges = 12;

/// Calls @p visit with the shape as a compile-time constant, a std::integral_constant:
///
///     dispatch(shape, [&](auto constant) { Work<constant()>(...).run(); });
template <int first = 0, typename Visitor>
decltype(auto) dispatch(const Shape shape, const Visitor &visit)
{
  if constexpr (first + 1 < n_shapes)
    if (shape != all_shapes[first])
      return dispatch<first + 1>(shape, visit);
  return visit(std::integral_constant<Shape, all_shapes[first]>());
}

/// A copy of the reference cell in the tiling of space: x ↦ offset + x for kind 0, and its point
/// reflection x ↦ offset − x for kind 1.
struct Tile
{
  int kind = 0;
  Point offset{};

  double sign() const { return kind == 0 ? 1 : -1; }
  Point place(const Point &p) const { return sum(offset, scaled(p, sign())); }
};

/// What is written down for each shape. It is numbered as in deal.II, and its vertices are corners
/// of the unit cube.
struct ShapeDescription
{
  int dim;
  bool simplex;
  std::vector<Point> vertices;
  /// The vertices of each side: ends in 1D, edges in 2D, faces in 3D.
  std::vector<std::vector<int>> sides;
  /// The vertices of each edge of a 3D cell that has bubbles on its edges.
  std::vector<std::vector<int>> ridges;
  /// Each side's outward normal times its measure.
  std::vector<Point> normals;
  /// The copies that fill the unit square or cube, one of each kind. They define the subdivision.
  /// Copies of a tetrahedron fill no cube, so it has only itself.
  std::vector<Tile> unit_tiles;
  /// The Gauss rule with one point per vertex has them at this fraction of the way from the centre
  /// to the vertices: in the cell, and on a side.
  double gauss_fraction, side_gauss_fraction;
};

/// A shape's description, with all that follows from it.
struct ReferenceCell : ShapeDescription
{
  ReferenceCell(Shape shape, const ShapeDescription &description);

  Shape shape;
  double volume;
  /// The edges' vectors, of which no two are parallel.
  std::vector<Point> directions;
  /// For each vertex, its corner of the unit cube: bit d says whether coordinate d is 1.
  std::vector<int> corners;

  int n_vertices() const { return static_cast<int>(vertices.size()); }
  int n_sides() const { return static_cast<int>(sides.size()); }
  int n_side_vertices() const { return static_cast<int>(sides[0].size()); }
  int n_kinds() const { return static_cast<int>(unit_tiles.size()); }
  /// Whether its shifted and reflected copies fill space, and so cut it into smaller copies.
  bool tiles_space() const { return !simplex || dim < 3; }
  /// The vertices of each edge. An interval is its own edge.
  const std::vector<std::vector<int>> &edges() const { return edge_ends; }
  Point center() const { return centroid; }

  /// The linear function that is 0 on @p side and 1 at the vertices off it, and its gradient.
  double height(const int side, const Point &p) const
  {
    return heights[side].at_origin + dot(heights[side].gradient, p);
  }
  const Point &height_gradient(const int side) const { return heights[side].gradient; }

  /// The linear or multilinear function that is 1 at @p vertex, and its gradient. It is the product
  /// of the heights over the sides that do not hold the vertex.
  double value(int vertex, const Point &p) const;
  Point gradient(int vertex, const Point &p) const;

  /// The least height of @p p over a side; negative outside the cell.
  double clearance(const Point &p) const;

private:
  struct Height
  {
    double at_origin;
    Point gradient;
  };
  std::vector<Height> heights;
  std::vector<std::vector<int>> far_sides, edge_ends;
  Point centroid{};
};

const ReferenceCell &reference_cell(Shape shape);
} // namespace bmz
