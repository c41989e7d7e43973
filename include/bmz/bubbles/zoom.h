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
  /// The submesh of a cell's @p first step, or of the later ones.
  const Submesh &submesh(Shape shape, bool first);
  /// How many levels were computed rather than found.
  std::size_t n_computed() const { return computed; }

  LevelCache cache;

private:
  using Keys = ZoomStep::Keys;
  using Levels = ZoomStep::Levels;

  /// With @p keep the levels go into the cache, as rounded ones always do.
  Levels levels(const Keys &keys, bool keep);
  Levels finer_levels(const Keys &keys, bool keep);
  /// Whether the zoom of such cells ends on the Closure where it can.
  bool closes(Shape shape) const;
  Keys keys_of(const std::vector<ZoomCell> &cells) const;

  ZoomOptions settings;
  ZoomStep step;
  std::size_t computed = 0;
};
} // namespace bmz
