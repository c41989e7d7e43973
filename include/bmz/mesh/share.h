#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// What one rank holds of a mesh that is refined evenly.
struct MeshShare
{
  /// Periodic sides are not joined yet. A rank with a vertex on one sees all cells that have one.
  LocalMesh mesh;
  /// Rank r owns the cells whose ids run from entry r to before entry r + 1.
  std::vector<std::uint32_t> first_ids;

  int owner(const Cell &cell) const;
};

/// The first_ids that give each rank an equal share of the @p work, which is per cell within each
/// coarse cell, or else of the cells.
std::vector<std::uint32_t> divide_cells(const CoarseMesh &coarse, unsigned refinements,
                                        const std::vector<int> &work, int n_ranks);

/// Refines only the cells of the @p rank and their neighbours, following the @p circles, and needs
/// no word from another rank. Child k of the cell with the id n gets the id 2^dim n + k.
///
/// The @p roots are the cells of @p coarse, each of which may start at another vertex.
MeshShare make_share(const CoarseMesh &coarse, const std::vector<CoarseCell> &roots,
                     const std::vector<Circle> &circles, unsigned refinements,
                     std::vector<std::uint32_t> first_ids, int rank);
} // namespace bmz
