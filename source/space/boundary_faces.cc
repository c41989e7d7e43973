#include <bmz/mesh/seams.h>
#include <bmz/space/boundary_faces.h>
#include <bmz/space/regions.h>

namespace bmz
{
std::vector<GridFace> find_grid_faces(const LocalMesh &mesh, const CoarseMesh &coarse)
{
  const std::vector<bool> periodic = on_seams(coarse), leads_far = have_far_neighbors(coarse);
  std::vector<GridFace> faces;
  faces.reserve(mesh.boundary.size());
  for (const LocalFace &face : mesh.boundary)
    faces.push_back({{face, mesh.side_id(face.cell, face.side),
                      unit_normal(side_normal(mesh.map(face.cell), face.side))},
                     mesh.side_center(face.cell, face.side),
                     region_of(mesh, face),
                     periodic[face.coarse_face],
                     leads_far[face.coarse_face] && !periodic[face.coarse_face]});
  return faces;
}

std::vector<SpaceFace> without_periodic(const std::vector<GridFace> &faces)
{
  std::vector<SpaceFace> result;
  for (const GridFace &face : faces)
    if (!face.is_periodic)
      result.push_back(face);
  return result;
}
} // namespace bmz
