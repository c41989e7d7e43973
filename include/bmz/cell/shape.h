#pragma once

#include <bmz/base/point.h>

#include <cstdint>
#include <vector>

namespace bmz
{
enum class Shape : std::uint8_t
{
  triangle,
  quadrilateral,
  hexahedron
};

constexpr int n_shapes = 3;

/// One value for each Shape.
template <typename T>
struct ByShape : std::array<T, n_shapes>
{
  T &operator[](const Shape shape) { return this->data()[static_cast<int>(shape)]; }
  const T &operator[](const Shape shape) const { return this->data()[static_cast<int>(shape)]; }
};

/// The most that any shape has.
constexpr int most_vertices = 8, most_sides = 6, most_side_vertices = 4;

/// A reference cell, numbered as in deal.II.
struct ReferenceCell
{
  int dim;
  bool simplex;
  std::vector<Point> vertices;
  /// The vertices of each side: edges in 2D, faces in 3D.
  std::vector<std::vector<int>> sides;
  /// The vertices of each edge of a 3D cell.
  std::vector<std::vector<int>> ridges;
  /// Each side's outward normal times its measure.
  std::vector<Point> normals;
  double volume;

  int n_vertices() const { return static_cast<int>(vertices.size()); }
  int n_sides() const { return static_cast<int>(sides.size()); }
  int n_side_vertices() const { return static_cast<int>(sides[0].size()); }
  /// The vertices of each edge.
  const std::vector<std::vector<int>> &edges() const { return ridges.empty() ? sides : ridges; }
  Point center() const;

  /// The linear or multilinear function that is 1 at @p vertex, and its gradient.
  double value(int vertex, const Point &p) const;
  Point gradient(int vertex, const Point &p) const;

  /// How far @p p lies inside the nearest side; negative outside the cell.
  double clearance(const Point &p) const;
};

const ReferenceCell &reference_cell(Shape shape);
} // namespace bmz
