#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <memory>
#include <unordered_map>
#include <vector>

namespace bmz
{
struct Submesh;

/// The functions of the finest subcells, where the zoom ends.
enum class Ending : std::uint8_t
{
  linear,     ///< The vertex functions alone, as in the paper.
  polynomial, ///< PolynomialBubbles too.
  closure     ///< The Closure, one step below the mesh's cell.
};

/// What a level was made for. A level depends on nothing else, so that no result depends on what
/// a cache happens to hold.
struct LevelKey
{
  Shape shape = Shape::quadrilateral;
  Ending ending = Ending::linear;
  /// How far down the zoom the level lies, with 1 for the mesh's cell. That says how coarsely it is
  /// rounded. It is 0 if the cell's levels are not to be shared, and so none is rounded.
  int shared_depth = 0;
  /// Scaled to a diffusion of size 1.
  ReferenceCoefficients coefficients;
  /// Whether its submesh has one piece fewer per edge than the zoom's factor.
  bool coarse = false;

  bool operator==(const LevelKey &other) const
  {
    return coefficients == other.coefficients && shape == other.shape && ending == other.ending &&
           shared_depth == other.shared_depth && coarse == other.coarse;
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
  /// A LevelLayout for the upright cell, and in a submesh one for each other kind of Tile.
  std::vector<double> matrices;
  /// Whether this is the zoom's Ending, which has no submesh.
  bool is_finest = false;

  bool has_bubbles() const { return !is_finest || key.ending != Ending::linear; }

  /// Kept only for point values: the bubbles in the functions of the next finer level, on a submesh
  /// that lives as long as the Zoom.
  std::vector<double> lift;
  const Submesh *submesh = nullptr;
  std::shared_ptr<const Level> finer;
};

using LevelPointer = std::shared_ptr<const Level>;
using LevelMap = std::unordered_map<LevelKey, LevelPointer, LevelKeyHash>;
} // namespace bmz
