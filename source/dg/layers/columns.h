#pragma once

#include "walls.h"

namespace bmz::layers
{
/// A mesh whose walls have moved inward, with a column of thin prisms in the gap behind each face.
/// The first cells are those of the old mesh.
struct Columns
{
  /// Takes the @p shifts of the points of the @p links.
  Columns(const CaseGeometry &geometry, const Links &links, const Walls &walls,
          const std::vector<Point> &shifts);

  /// What a face was made from.
  struct Source
  {
    enum class Kind : std::uint8_t
    {
      /// The face `index` of the old mesh, which may have moved.
      old,
      /// A copy of the wall's face `index` at the height `low`, whose owner lies above it.
      lid,
      /// What the slot `index` of its owner's wall face sweeps between the heights `low` and
      /// `high`.
      strip
    };
    Kind kind = Kind::old;
    int index = 0;
    /// Fractions of the column's depth.
    double low = 0, high = 0;
    /// On the boundary, the old boundary face whose conditions it has.
    int site = -1;
  };

  FaceTopology mesh;
  std::vector<Source> sources;
  /// For each cell, the old one that it is, or that its column was under.
  std::vector<int> parents;
  /// For each old boundary face, its column's, or 0.
  std::vector<double> depths;
};
} // namespace bmz::layers
