#pragma once

#include <bmz/base/tensor.h>
#include <bmz/mesh/face_mesh.h>

#include <array>
#include <cmath>

namespace bmz
{
/// A point of a face's quadrature rule, which is exact for degree 2.
struct FacePoint
{
  Point x{};
  /// The normal times the measure that the point stands for, without the weight of the Coordinates.
  Point area{};
};

/// How many points the rule has on a face with @p n_corners: Gauss's on an edge and on a
/// quadrilateral, and else three on each triangle of the fan about the corners' mean.
inline int n_face_points(const int n_corners)
{
  return n_corners <= 4 ? n_corners : 3 * n_corners;
}

/// A face as one of its two cells sees it.
struct FaceSide
{
  int face = 0;
  bool of_neighbor = false;

  static FaceSide from_index(const int index) { return {index / 2, index % 2 != 0}; }
  int index() const { return 2 * face + (of_neighbor ? 1 : 0); }
  FaceSide opposite() const { return {face, !of_neighbor}; }
  int cell(const FaceTopology &mesh) const
  {
    return of_neighbor ? mesh.neighbors[face] : mesh.owners[face];
  }
  /// Takes a flow out of the owner to one out of the cell.
  double sign() const { return of_neighbor ? -1 : 1; }
};

/// For each of the first @p n_cells, the FaceSide::index() of its sides.
IndexLists sides_of_cells(const FaceTopology &mesh, int n_cells);

/// Appends the points of a @p side, whose areas point out of its cell. Both sides of a face have
/// them in the same order.
void add_face_points(const FaceTopology &mesh, FaceSide side, std::vector<FacePoint> &points);

/// A point of a cell's rule, with the volume that it stands for.
struct CellPointWeight
{
  Point x{};
  double weight = 0;
};

/// A rule on the cones from an @p apex over the points of a cell's @p surface, with @p n points on
/// each ray and the weight of the Coordinates. It is exact for degree 2 with n = 3, and with n = 1
/// if the apex is the centroid of a Cartesian cell. Cones count with their sign, so cells may be
/// concave.
void cone_rule(const FaceTopology &mesh, const std::vector<FacePoint> &surface, const Point &apex,
               int n, std::vector<CellPointWeight> &rule);

/// A cell's moments up to degree 2, with the weight of the Coordinates.
///
/// With the covariance L Lᵀ, the functions 1 and Y = L⁻¹(x − centroid) are orthonormal in the mean.
struct CellMoments
{
  double volume = 0;
  Point centroid{};
  /// The rows of L⁻¹, which are the gradients of Y. Those beyond the dimension are zero.
  std::array<Point, 3> gradients{};

  /// Whether the volume and the covariance are positive, which is all that a cell needs.
  bool is_valid() const { return volume > 0; }
  Point scaled_position(const Point &x) const
  {
    const Point d = difference(x, centroid);
    return {dot(gradients[0], d), dot(gradients[1], d), dot(gradients[2], d)};
  }
  /// L y
  Point unscaled(const Point &y) const;
  /// That of the box with the same covariance, along a @p normal of any length: √12 |Lᵀn|/|n|.
  double thickness(const Point &normal) const
  {
    // Lᵀn solves L⁻ᵀx = n. With the diagonal inverted first, no division waits for another.
    const auto inverse = [this](const int i)
    { return gradients[i][i] != 0 ? 1 / gradients[i][i] : 0; };
    const double z = normal[2] * inverse(2), y = (normal[1] - gradients[2][1] * z) * inverse(1),
                 x = (normal[0] - gradients[1][0] * y - gradients[2][0] * z) * inverse(0);
    return std::sqrt((x * x + y * y + z * z) * (12 / dot(normal, normal)));
  }
};

/// The volume is 0 for a cell that is not valid.
CellMoments cell_moments(const FaceTopology &mesh, const std::vector<FacePoint> &surface);

/// Those of the cells that have these @p sides.
std::vector<CellMoments> all_cell_moments(const FaceTopology &mesh, const IndexLists &sides);

/// The sum of a face's areas, and its centroid, without the weight of the Coordinates.
FacePoint whole_face(const FacePoint *first, const FacePoint *last);
/// The same for a @p side, and for each face as its owner sees it.
FacePoint whole_face(const FaceTopology &mesh, FaceSide side);
std::vector<FacePoint> whole_faces(const FaceTopology &mesh);
} // namespace bmz
