#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/mesh/local_mesh.h>
#include <bmz/space/unknowns.h>

#include <mpi.h>

namespace bmz
{
/// One rank's share of a refined mesh, and the unknowns on it.
struct Grid
{
  LocalMesh mesh;
  Unknowns unknowns;
};

/// Refines @p coarse `coarse.refinements + level` times, following the circles of @p settings,
/// shares it among the ranks and numbers the unknowns: one per vertex, and @p bubbles_per_edge (0,
/// 1 or, in 2D, 2) per edge and per face, on the boundary too.
///
/// Each rank gets an equal share of the @p work, which is per cell within each coarse cell, or else
/// of the cells.
///
/// Collective; every rank throws the same InputError. Needs deal.II's MPI_InitFinalize.
Grid make_grid(const CoarseMesh &coarse, const MeshSettings &settings, unsigned level,
               int bubbles_per_edge, MPI_Comm comm, const std::vector<int> &work = {});
} // namespace bmz
