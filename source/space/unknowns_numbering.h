#pragma once

#include <bmz/mesh/local_mesh.h>
#include <bmz/space/unknowns.h>

#include <mpi.h>

namespace bmz
{
/// The first global index of each rank, and last the number of unknowns. Collective.
std::vector<int> ownership_ranges(int n_owned, MPI_Comm comm);

/// Turns global indices, @p stride per cell in deal.II's order and -1 where unused, into Unknowns.
Unknowns make_unknowns(const LocalMesh &mesh, std::vector<int> global, int stride,
                       int bubbles_per_edge, const std::vector<int> &ranges, int rank);
} // namespace bmz
