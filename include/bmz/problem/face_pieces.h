#pragma once

#include <bmz/cell/adaptive_rule.h>
#include <bmz/problem/boundary.h>

namespace bmz
{
/// Where a part from `Parts` ends inside a face, the fraction of the face on either side of that
/// end.
struct FacePiece
{
  FaceLabel label;
  /// Its points and their weights.
  std::vector<WeightedValue> rule;

  double measure() const;
};

/// Cuts a @p face that lies in the @p mesh_parts and has this @p label. There are no pieces if the
/// label holds throughout. A piece that has no condition of its own keeps the label.
std::vector<FacePiece> cut_face(const Boundary &boundary, const Region &face, const Point &normal,
                                const std::vector<int> &mesh_parts, const FaceLabel &label);
} // namespace bmz
