#pragma once

#include <bmz/problem/point_source.h>
#include <bmz/space/locate.h>

namespace bmz
{
/// Where a point source or a well lies in the mesh.
struct SourcePlace
{
  /// The own cells that hold it. On a border between cells there are several.
  std::vector<Location> hosts;
  /// The rest is the same on all ranks: how many cells hold it, their longest edge, and the coarse
  /// cell in which its data are evaluated.
  double n_hosts = 0, size = 0;
  std::uint32_t origin = 0;
};

/// Throws InputError for a point outside the mesh. Collective.
std::vector<SourcePlace> place_sources(const LocalMesh &mesh,
                                       const std::vector<PointSource> &points, MPI_Comm comm);
} // namespace bmz
