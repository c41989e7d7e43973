#pragma once

#include <bmz/base/coordinates.h>
#include <bmz/outcome/wall.h>
#include <bmz/problem/boundary.h>

#include <mpi.h>

#include <cstdint>
#include <vector>

namespace bmz
{
/// For each of Output/Walls, its indices among the rank's own @p faces. Throws InputError for a
/// part that is unknown, periodic or empty. Collective.
std::vector<std::vector<std::size_t>> select_walls(const Boundary &boundary,
                                                   const OutputSettings &settings,
                                                   const std::vector<const FaceLabel *> &faces,
                                                   MPI_Comm comm);

/// A face of the user's mesh, or one of the pieces into which the wall layers cut it.
struct WallPiece
{
  /// A vertex, by its global unknown.
  struct End
  {
    int vertex = 0;
    Point point{};
  };

  /// Of the user's face, and of the piece.
  std::uint64_t id = 0, piece_id = 0;
  WallFace face;
  /// In 2D.
  std::array<End, 2> ends{};
};

/// Gives a @p face in 3D the corners of the convex hull of some @p points in its plane.
void set_outline(std::vector<Point> points, WallFace &face);

/// Joins the @p pieces of each face. In 2D the faces then follow the wall, and get their distances.
/// Otherwise they rise in x, then in y, then in z. The pieces' sizes lack the weight of the
/// @p coordinates, which the faces' have.
std::vector<WallFace> wall_faces(std::vector<WallPiece> pieces, int dim,
                                 const Coordinates &coordinates);
} // namespace bmz
