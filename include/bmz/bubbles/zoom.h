#pragma once

#include <bmz/bubbles/batch.h>
#include <bmz/bubbles/level.h>

#include <map>
#include <memory>
#include <vector>

namespace bmz
{
struct ZoomOptions
{
  int factor = 4;
  int bubbles_per_edge = 1;
  /// Whether traces solve the 1D problem along the edge (RFBe) instead of the patch's.
  bool edge_solutions = false;
  /// A reaction or a time derivative needs the mass matrix.
  bool with_mass = false;
  /// Point values need the lifts.
  bool with_lifts = false;
  /// Whether cells that are nearly alike share their finer levels.
  bool share_levels = false;
  std::size_t cache_bytes = std::size_t{256} << 20U;
};

/// A cell of the mesh, as the zoom sees it.
struct ZoomCell
{
  Shape shape = Shape::quadrilateral;
  /// The diffusion must be definite, and the reaction not negative.
  Coefficients coefficients;
  /// The Jacobian's determinant.
  double volume = 1;

  struct Neighbor
  {
    int cell = -1; ///< An index into the same list of cells; -1 on the boundary.
    int side = 0;
    bool reversed = false;
  };
  /// Only exact patches look at these.
  std::array<Neighbor, 4> neighbors;
};

/// A cell's bubbles. Their form is `scale` times the level's.
struct Bubbles
{
  LevelPointer level;
  double scale = 1;
};

/// A function's value, and its gradient in reference coordinates.
struct Jet
{
  double value = 0;
  Point gradient{};
};

/// Computes bubbles by the recursive zoom of Bänsch, Morin and Zocola.
class Zoom
{
public:
  explicit Zoom(const ZoomOptions &options);

  /// The bubbles of cells that each form their patches with copies of themselves.
  std::vector<Bubbles> mirrored(const std::vector<ZoomCell> &cells);

  /// The bubbles of the first @p n_wanted cells, in 2D, on patches with their real neighbours.
  std::vector<Bubbles> exact(const std::vector<ZoomCell> &cells, std::size_t n_wanted);

  /// Every local function of a level at a point of the reference cell, through all finer levels.
  std::vector<Jet> evaluate(const Level &level, const Point &point, int kind = 0);

  const ZoomOptions &options() const { return settings; }
  const Submesh &submesh(Shape shape);

  /// The levels kept for later calls. When they outgrow their memory, all are dropped.
  const LevelMap &cache() const { return known; }
  void remember(const LevelPointer &level);
  /// How many levels were computed rather than found.
  std::size_t n_computed() const { return computed; }

private:
  std::vector<LevelPointer> levels(const std::vector<LevelKey> &keys, bool keep);
  std::vector<LevelPointer> finer_levels(const std::vector<LevelKey> &keys, bool keep);
  std::vector<LevelPointer> step(const std::vector<LevelKey> &keys,
                                 const std::vector<LevelPointer> &finer);
  void set_edge_solutions(Batch &batch, int lane, const LevelKey &key, bool with_bubbles);
  LevelPointer take_level(const Batch &batch, int lane, const LevelKey &key,
                          const LevelPointer &finer) const;
  LevelKey key_of(const ZoomCell &cell, double &scale) const;
  LevelPointer plain_level(Shape shape);
  int width_for(Shape shape, std::size_t n_cells);
  Batch &batch(Shape shape, int width, int n_parents);

  ZoomOptions settings;
  int lanes;
  std::map<Shape, Submesh> submeshes;
  std::map<Shape, LevelPointer> plain_levels;
  std::map<std::tuple<Shape, int, int>, Batch> batches;
  LevelMap known;
  std::size_t known_bytes = 0;
  std::size_t computed = 0;
};
} // namespace bmz
