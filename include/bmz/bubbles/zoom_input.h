#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <array>
#include <cstddef>

namespace bmz
{
struct ZoomOptions
{
  int factor = 4;
  int bubbles_per_edge = 1;
  /// Whether traces solve the 1D problem along the edge (RFBe) instead of the patch's.
  bool edge_solutions = false;
  /// Whether every zoom ends as the paper's does, on the vertex functions alone.
  bool full_depth = true;
  /// Whether quadrilaterals take a coarser first step, which is enough above the Closure. It must
  /// hold for a whole mesh, since the two halves of an exact patch must agree.
  bool coarse_start = false;
  /// A reaction or a time derivative needs the mass matrix.
  bool with_mass = false;
  /// Point values need the lifts.
  bool with_lifts = false;
  /// Whether cells that are nearly alike share their finer levels.
  bool share_levels = false;
  /// Whether rectangles round their rates, as boxes do, to share the closure's one step.
  bool share_first_level = false;
  /// Whether to keep the levels below exact patches, which no other cell of this run may need.
  bool for_later_runs = false;
  std::size_t cache_bytes = std::size_t{256} << 20U;
};

/// The most sides of a cell that has exact patches.
constexpr int most_exact_patches = 4;

/// A cell of the mesh, as the zoom sees it.
struct ZoomCell
{
  Shape shape = Shape::quadrilateral;
  /// The diffusion must be definite, and the reaction not negative.
  ReferenceCoefficients coefficients;
  /// The Jacobian's determinant.
  double volume = 1;
  /// Whether its bubbles must hold a boundary layer, which the Closure is too rough for.
  bool holds_layer = false;

  struct Neighbor
  {
    int cell = -1; ///< An index into the same list of cells; -1 on the boundary.
    int side = 0;
    bool reversed = false;
  };
  /// Only exact patches look at these.
  std::array<Neighbor, most_exact_patches> neighbors;

  /// The factor between the cell's form and its level's, whose diffusion has size 1.
  double scale() const { return diffusion_scale(element(shape, 1), coefficients); }
};
} // namespace bmz
