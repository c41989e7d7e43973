#pragma once

#include <bmz/bubbles/batch.h>
#include <bmz/bubbles/level.h>
#include <bmz/bubbles/zoom_input.h>

#include <map>
#include <tuple>
#include <vector>

namespace bmz
{
/// One step of the zoom for many cells: from the levels of their subcells to their own.
/// It deals the cells out to the lanes of batches, which it keeps from call to call.
class ZoomStep
{
public:
  using Keys = std::vector<LevelKey>;
  using Levels = std::vector<LevelPointer>;

  explicit ZoomStep(const ZoomOptions &options);

  /// The levels of cells that each form their patches with copies of themselves.
  Levels mirrored(const Keys &keys, const Levels &finer);

  /// The levels of the first @p n_wanted of the @p cells, on patches with their real neighbours.
  Levels exact(const Keys &keys, const Levels &finer, const std::vector<ZoomCell> &cells,
               std::size_t n_wanted);

  /// The level of a subcell on which the zoom ends.
  LevelPointer finest_level(const LevelKey &key);
  /// The level of a cell of the mesh that takes the Closure with no step at all.
  LevelPointer closed_level(const LevelKey &key) const;

  /// LevelKey::coarse says what @p coarse is.
  const Submesh &submesh(Shape shape, bool coarse);

private:
  LevelPointer linear_level(Shape shape);
  void set_edge_solutions(Batch &batch, int lane, const LevelKey &key, bool with_bubbles);
  LevelPointer take_level(const Batch &batch, int lane, const LevelKey &key,
                          const LevelPointer &finer) const;
  int width_for(const Submesh &mesh, std::size_t n_cells);
  Batch &batch(const Submesh &mesh, int width, int n_parents);

  ZoomOptions settings;
  int lanes;
  std::map<std::pair<Shape, bool>, Submesh> submeshes;
  std::map<Shape, LevelPointer> linear_levels;
  std::map<std::tuple<const Submesh *, int, int>, Batch> batches;
};
} // namespace bmz
