#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/linear/partition.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
/// Brings values on cells from their owners to the ranks that have them as ghosts. Collective.
class CellExchange
{
public:
  CellExchange(const LocalMesh &mesh, MPI_Comm comm);

  MPI_Comm comm() const { return partition.comm; }
  /// The @p values hold @p width numbers for each cell of the mesh.
  void update_ghosts(Vector &values, int width) const;

private:
  Partition partition;
  /// Each ghost cell's index in the partition.
  std::vector<int> places;
};
} // namespace bmz
