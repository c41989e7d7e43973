#include <bmz/base/parallel.h>
#include <bmz/base/range.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
void find_facings(LocalMesh &mesh)
{
  const auto start = [&mesh](const int cell, const int side)
  { return mesh.vertices_of(cell)[mesh.reference(cell).sides[side][0]]; };
  mesh.cell_facings.resize(mesh.cell_neighbors.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int side = 0; side < 2 * mesh.dim; ++side)
      if (const int neighbor = mesh.neighbors_of(cell)[side]; neighbor != LocalMesh::no_neighbor)
      {
        std::int8_t other = 0;
        while (mesh.neighbors_of(neighbor)[other] != cell)
          ++other;
        mesh.cell_facings[std::size_t(cell) * 2 * mesh.dim + side] = {
            other, start(cell, side) != start(neighbor, other)};
      }
}

Point extent(const LocalMesh &mesh, MPI_Comm comm)
{
  Point sides{};
  for (int d = 0; d < mesh.dim; ++d)
  {
    Range range;
    for (const Point &vertex : mesh.vertices)
      range.include(vertex[d]);
    sides[d] = maximum(range.high, comm) - minimum(range.low, comm);
  }
  return sides;
}
} // namespace bmz
