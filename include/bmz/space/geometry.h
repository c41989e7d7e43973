#pragma once

#include <bmz/mesh/local_mesh.h>

#include <mpi.h>

#include <optional>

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
  CellMap(const LocalMesh &mesh, int index);

  const ReferenceCell &cell;

  Point position(const Point &p) const;
  Jacobian jacobian(const Point &p) const { return affine ? at_center : derive(p); }
  const Jacobian &center_jacobian() const { return at_center; }
  double longest_edge() const;

  /// The reference point of @p x, if it lies in the cell up to round-off.
  std::optional<Point> find(const Point &x) const;

private:
  Jacobian derive(const Point &p) const;

  /// The coefficient of each monomial: bit d of the index says whether it holds coordinate d.
  std::array<Point, 8> terms{};
  bool affine = true;
  Jacobian at_center;
};

/// The sides of the whole mesh's bounding box. Collective.
Point extent(const LocalMesh &mesh, MPI_Comm comm);
} // namespace bmz
