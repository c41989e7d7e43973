#include "regions.h"

#include <bmz/dg/case_geometry.h>
#include <bmz/mesh/interface_list.h>
#include <bmz/problem/problem.h>

#include <numeric>

namespace bmz
{
void add_regions(const Settings &settings, const std::function<std::vector<Point>()> &centers,
                 std::vector<Variable> &variables, std::uint64_t &checksum)
{
  if (settings.mesh.regions.text.empty())
    return;
  const auto compile = [&](const Entry &condition)
  { return compile_on_mesh(condition, settings, variables); };
  add_regions(settings.mesh.regions, compile, centers(), variables, checksum);
}

void divide_case(const Settings &settings, FaceMesh &mesh)
{
  const auto centroids = [&mesh]
  {
    const CaseGeometry geometry(mesh);
    std::vector<Point> points;
    for (const CellMoments &cell : geometry.cells)
      points.push_back(cell.centroid);
    return points;
  };
  add_regions(settings, centroids, mesh.variables, mesh.data_checksum);
  if (settings.boundary.interfaces.text.empty())
    return;
  std::vector<std::uint32_t> cells(mesh.n_cells);
  std::iota(cells.begin(), cells.end(), 0);
  const RegionMap regions(mesh.variables, cells);
  InterfaceList interfaces(settings.boundary.interfaces, regions, mesh.parts);
  mesh.part_kinds.resize(mesh.parts.size(), FaceMesh::PartKind::plain);
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
    if (regions.differ(mesh.owners[face], mesh.neighbors[face]))
      interfaces.between(mesh.owners[face], mesh.neighbors[face]);
  interfaces.check_found();
}
} // namespace bmz
