#pragma once

#include <bmz/outcome/wall.h>

#include <cstdint>
#include <vector>

namespace bmz
{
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

/// Joins the @p pieces of each face. In 2D the faces then follow the wall, and get their distances.
/// Otherwise they rise in x, then in y, then in z.
std::vector<WallFace> arrange(std::vector<WallPiece> pieces, int dim);
} // namespace bmz
