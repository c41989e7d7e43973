#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// A box's cell counts, as the fewest coarse cells and the refinements that lead from them to
/// level 0.
struct BoxCounts
{
  std::array<unsigned, 3> cells{1, 1, 1};
  unsigned refinements = 0;
};

BoxCounts box_counts(int dim, const MeshSettings &settings);

/// The box or the L. Triangles halve each cell from its lower left to its upper right corner.
/// A @p whole one has all its cells, and leaves none of them to refinement.
CoarseMesh make_box(int dim, const MeshSettings &settings, bool whole = false);
} // namespace bmz
