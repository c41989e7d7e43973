#include <bmz/space/regions.h>

#include <numeric>

namespace bmz
{
Region region_of(const LocalMesh &mesh, const int cell, std::vector<int> vertices)
{
  Region region{mesh.reference(cell), {}, std::move(vertices), mesh.cells[cell].origin};
  for (int v = 0; v < region.cell.n_vertices(); ++v)
    region.positions[v] = mesh.vertex(cell, v);
  return region;
}

Region region_of(const LocalMesh &mesh, const int cell)
{
  std::vector<int> vertices(mesh.reference(cell).n_vertices());
  std::iota(vertices.begin(), vertices.end(), 0);
  return region_of(mesh, cell, std::move(vertices));
}

Region region_of(const LocalMesh &mesh, const LocalFace &face)
{
  return region_of(mesh, face.cell, mesh.reference(face.cell).sides[face.side]);
}
} // namespace bmz
