#include "users_means.h"

#include <bmz/transport/means_by_origin.h>

#include <algorithm>

namespace bmz
{
std::vector<double> users_means(const std::vector<CellMean> &own, const UserMesh::CellFinder &find,
                                const std::size_t n_cells, MPI_Comm comm)
{
  MeansByOrigin means;
  for (const CellMean &cell : own)
    means.add(find(cell.origin, cell.center), cell.weight, cell.value);
  std::vector<double> all = means.on_first_rank(comm);
  share(comm, all);
  all.resize(n_cells, std::nan(""));
  return all;
}

std::vector<CellChange> changes_of_means(const FaceTopology &mesh,
                                         const std::vector<double> &before,
                                         const std::vector<double> &after)
{
  std::vector<double> products(before.size(), 0.0), squares = products;
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
  {
    const int a = mesh.owners[face], b = mesh.neighbors[face];
    if (const double step = before[a] - before[b]; !std::isnan(step))
      for (const int cell : {a, b})
      {
        products[cell] += step * (after[a] - after[b]);
        squares[cell] += step * step;
      }
  }
  std::vector<CellChange> changes(before.size());
  for (std::size_t cell = 0; cell < before.size(); ++cell)
    if (!std::isnan(before[cell]))
    {
      const double factor =
          squares[cell] > 0 ? std::clamp(products[cell] / squares[cell], 0.0, 1.0) : 1;
      changes[cell] = {factor, after[cell] - factor * before[cell]};
    }
  return changes;
}
} // namespace bmz
