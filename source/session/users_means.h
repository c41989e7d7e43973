#pragma once

#include <bmz/outcome/cell_mean.h>
#include <bmz/session/user_mesh.h>

namespace bmz
{
/// The means in the user's cells, from those in each rank's @p own. Collective.
std::vector<double> users_means(const std::vector<CellMean> &own, const UserMesh::CellFinder &find,
                                std::size_t n_cells, MPI_Comm comm);

/// For each cell of the @p mesh, what takes its mean from @p before to @p after.
///
/// The variation within a cell is scaled by the slope of `after` over `before` among its
/// neighbors, but never grows. So equal means change nothing, a decay or a shift of all means is
/// one of the whole function, and equal new means give a constant.
std::vector<CellChange> changes_of_means(const FaceTopology &mesh,
                                         const std::vector<double> &before,
                                         const std::vector<double> &after);
} // namespace bmz
