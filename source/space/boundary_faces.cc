#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/seams.h>
#include <bmz/space/boundary_faces.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
std::vector<LabeledFace> label_faces(const LocalMesh &mesh, const CoarseMesh &coarse,
                                     const Boundary &boundary, MPI_Comm comm)
{
  const std::vector<bool> periodic = on_seams(coarse);
  std::vector<LabeledFace> faces;
  const auto label = [&](const LocalFace &face)
  {
    const std::vector<int> &parts = coarse.part_sets[coarse.boundary[face.coarse_face].part_set];
    const Point center = mesh.side_center(face.cell, face.side);
    const std::uint32_t origin = mesh.cells[face.cell].origin;
    if (!coarse.seams.empty() &&
        periodic[face.coarse_face] !=
            boundary.periodic_side(boundary.parts_of(parts, center, origin)).has_value())
      throw InputError(fmt::format("{}: Boundary/Parts cuts a periodic side at {}. A periodic part "
                                   "must consist of whole {}.",
                                   boundary.periodic_place(), describe(center, mesh.dim),
                                   coarse.is_box() ? "sides of the box"
                                                   : "faces of the mesh before its refinement"));
    if (!periodic[face.coarse_face])
      faces.push_back(
          {face, boundary.label(parts, center, origin), mesh.side_id(face.cell, face.side)});
  };
  collectively(comm, [&] { std::for_each(mesh.boundary.begin(), mesh.boundary.end(), label); });

  std::vector<double> n_faces(boundary.part_names().size());
  for (const LabeledFace &face : faces)
    for (const int part : face.label.parts)
      ++n_faces[part];
  sum_each(n_faces, comm);
  boundary.check_parts(n_faces);
  return faces;
}
} // namespace bmz
