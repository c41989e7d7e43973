#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/mesh/leaves.h>
#include <bmz/mesh/local_mesh.h>
#include <bmz/space/unknowns.h>

#include <mpi.h>

#include <memory>

namespace bmz
{
/// One rank's share of a Grid as flat arrays, for the loops over cells. Unknowns that the
/// constraints tie together are one unknown here, and cells across a periodic side are neighbours.
/// So are those across a contact, whose unknowns space/contacts.h ties later.
/// Hanging unknowns are still free: see space/hanging.h.
struct GridView
{
  LocalMesh mesh;
  Unknowns unknowns;
};

/// The unknown of each of the mesh's vertices.
std::vector<int> vertex_unknowns(const LocalMesh &mesh, const Unknowns &unknowns);

/// deal.II's triangulation, DoFHandler and constraints decide what the cells and the unknowns are,
/// and then give their memory back. All is collective, and needs deal.II's MPI_InitFinalize.
class Grid
{
public:
  /// Refines @p coarse `coarse.refinements + level` times, following the @p circles, shares it
  /// among the ranks and numbers the unknowns: one per vertex, and @p bubbles_per_edge (0, 1 or, in
  /// 2D, 2) per edge and per face, on the boundary too.
  ///
  /// Each rank gets an equal share of the @p work, which is per cell within each coarse cell, or
  /// else of the cells. The coarse mesh must outlive the grid. An inverted cell is an InputError.
  ///
  /// In a run that adapts, the cells are then refined into the @p leaves. Those that touch may
  /// differ by one level, and those on the two sides of a seam must match.
  Grid(const CoarseMesh &coarse, const std::vector<Circle> &circles, unsigned level,
       int bubbles_per_edge, MPI_Comm comm, const std::vector<int> &work = {},
       std::shared_ptr<const Leaves> leaves = {});
  ~Grid();
  Grid(Grid &&) noexcept;
  Grid &operator=(Grid &&) noexcept;

  /// Halves every cell, and renews the unknowns and the constraints. Views made before are stale.
  /// The grid must have no leaves.
  void refine();

  /// The first view is ready. Each further one costs as much as the grid did.
  GridView view() const;

  const CoarseMesh &coarse() const;

  class Implementation;

private:
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
