#pragma once

#include <bmz/bubbles/level_cache.h>
#include <bmz/bubbles/zoom_step.h>

#include <vector>

namespace bmz
{
/// A cell's bubbles. Their form is `scale` times the level's.
struct Bubbles
{
  LevelPointer level;
  double scale = 1;
};

/// From this peclet_or_damkohler() on, a cell's layers are thin enough to be taken for jumps of its
/// subcells.
constexpr double closes_from = 64;

/// Computes bubbles by the recursive zoom of Bänsch, Morin and Zocola.
class Zoom
{
public:
  explicit Zoom(const ZoomOptions &options);

  /// The bubbles of cells that each form their patches with copies of themselves.
  std::vector<Bubbles> mirrored(const std::vector<ZoomCell> &cells);

  /// The bubbles of the first @p n_wanted cells, in 2D, on patches with their real neighbours.
  /// A thin cell takes no part in them: it has its periodic patches, and its neighbours see it as
  /// they see the boundary.
  std::vector<Bubbles> exact(const std::vector<ZoomCell> &cells, std::size_t n_wanted);

  const ZoomOptions &options() const { return settings; }
  const Submesh &submesh(const Shape shape) { return step.submesh(shape, false); }
  /// How many levels were computed rather than found.
  std::size_t n_computed() const { return computed; }

  LevelCache cache;

private:
  using Keys = ZoomStep::Keys;
  using Levels = ZoomStep::Levels;

  /// With @p keep the levels go into the cache, as rounded ones always do.
  Levels levels(const Keys &keys, bool keep);
  Levels finer_levels(const Keys &keys, bool keep);
  LevelKey key_of(const ZoomCell &cell) const;
  Keys keys_of(const std::vector<ZoomCell> &cells) const;

  ZoomOptions settings;
  ZoomStep step;
  std::size_t computed = 0;
};
} // namespace bmz
