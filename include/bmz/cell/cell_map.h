#pragma once

#include <bmz/base/coordinates.h>
#include <bmz/cell/shape.h>

#include <optional>
#include <utility>

namespace bmz
{
/// The derivative J of the map from the reference cell. In 2D its third direction is the z axis.
struct Jacobian
{
  /// The columns of J, and the rows of det J · J⁻¹.
  std::array<Point, 3> tangents{}, adjugate{};
  double determinant = 0;

  /// det J · J⁻¹ v: the vector on the reference cell that has the same fluxes as @p v.
  Point pull_back(const Point &v) const
  {
    return {dot(adjugate[0], v), dot(adjugate[1], v), dot(adjugate[2], v)};
  }

  /// det J · J⁻ᵀ v: takes a gradient to det J times the real one, and a normal to the real one.
  Point push_forward(const Point &v) const
  {
    Point result{};
    for (int d = 0; d < 3; ++d)
      result[d] = adjugate[0][d] * v[0] + adjugate[1][d] * v[1] + adjugate[2][d] * v[2];
    return result;
  }
};

/// The multilinear map from the reference cell onto a cell of the mesh.
class CellMap
{
public:
  /// The cell whose vertices are those of the @p points that @p indices lists.
  CellMap(Shape shape, const Point *points, const int *indices, Coordinates coordinates = {});

  const ReferenceCell &cell;
  const Coordinates coordinates;

  Point position(const Point &p) const;
  Jacobian jacobian(const Point &p) const { return affine ? at_center : derive(p); }
  const Jacobian &center_jacobian() const { return at_center; }
  /// The weight of integrals at the reference point @p p, which the Jacobian does not hold.
  double weight(const Point &p) const
  {
    return coordinates.has_radius() ? coordinates.weight(position(p)) : 1;
  }
  /// The body's volume per volume of the reference cell.
  double volume_factor(const Point &p) const { return jacobian(p).determinant * weight(p); }
  double longest_edge() const;

  /// The reference point of @p x by Newton's method, in the cell or near it, and the last step's
  /// length.
  std::pair<Point, double> invert(const Point &x) const;

  /// The reference point of @p x, if it lies in the cell up to round-off.
  std::optional<Point> find(const Point &x) const;

private:
  Jacobian derive(const Point &p) const;

  /// The coefficient of each monomial: bit d of the index says whether it holds coordinate d.
  std::array<Point, most_vertices> terms{};
  bool affine = true;
  Jacobian at_center;
};
} // namespace bmz
