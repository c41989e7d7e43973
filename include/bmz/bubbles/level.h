#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <memory>
#include <unordered_map>
#include <vector>

namespace bmz
{
/// What a level was made for. A level depends on nothing else, so that no result depends on what
/// a cache happens to hold.
struct LevelKey
{
  Shape shape = Shape::quadrilateral;
  /// 0 if no level is rounded. Otherwise the level's place in the zoom, with 1 for the mesh's cell.
  int tier = 0;
  /// Scaled to a diffusion of size 1.
  ReferenceCoefficients coefficients;

  bool operator==(const LevelKey &other) const
  {
    return coefficients == other.coefficients && shape == other.shape && tier == other.tier;
  }
};

struct LevelKeyHash
{
  std::size_t operator()(const LevelKey &key) const;
};

/// The bubbles of one cell: a few small matrices.
struct Level
{
  LevelKey key;
  /// A LevelLayout for the upright cell, and for a triangle in a submesh one for its reflection.
  std::vector<double> matrices;
  /// Whether this stands for a cell that needs no bubbles, where the zoom ends.
  bool plain = false;

  /// Kept only for point values: the bubbles in the functions of the next finer level.
  std::vector<double> lift;
  std::shared_ptr<const Level> finer;
};

using LevelPointer = std::shared_ptr<const Level>;
using LevelMap = std::unordered_map<LevelKey, LevelPointer, LevelKeyHash>;
} // namespace bmz
