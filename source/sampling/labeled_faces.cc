#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/seams.h>
#include <bmz/sampling/labeled_faces.h>
#include <bmz/space/regions.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
const std::vector<int> &mesh_parts(const CoarseMesh &coarse, const LocalFace &face)
{
  return coarse.part_sets[coarse.boundary[face.coarse_face].part_set];
}

void cut(const LocalMesh &mesh, const CoarseMesh &coarse, const Boundary &boundary,
         LabeledFace &face)
{
  face.pieces =
      cut_face(boundary, region_of(mesh, face), face.normal, mesh_parts(coarse, face), face.label);
}

/// Each of the @p parts of an inner line has a condition. `Parts` cuts only the boundary itself.
FaceLabel label_on_cut(const Boundary &boundary, const std::vector<int> &parts)
{
  FaceLabel label{parts, 0};
  for (const int part : parts)
    label.condition = std::max(label.condition, static_cast<int>(boundary.named_condition(part) -
                                                                 boundary.conditions().data()));
  return label;
}

/// How many faces carry each part's condition. A face's unknowns are all fixed or all free, so a
/// piece counts only if it agrees with its face in that.
std::vector<double> count_faces(const std::vector<LabeledFace> &faces, const Boundary &boundary)
{
  std::vector<double> counts(boundary.part_names().size());
  for (const LabeledFace &face : faces)
  {
    for (const int part : face.label.parts)
      ++counts[part];
    for (const FacePiece &piece : face.pieces)
      if (boundary.is_dirichlet(piece.label) == boundary.is_dirichlet(face.label))
        for (const int part : piece.label.parts)
          ++counts[part];
  }
  return counts;
}
} // namespace

std::vector<LabeledFace> label_faces(const LocalMesh &mesh, const CoarseMesh &coarse,
                                     const Boundary &boundary, const Data data, MPI_Comm comm)
{
  const std::vector<bool> periodic = on_seams(coarse);
  std::vector<LabeledFace> faces;
  const auto label = [&](const LocalFace &face)
  {
    const std::vector<int> &parts = mesh_parts(coarse, face);
    const Point center = mesh.side_center(face.cell, face.side);
    const std::uint32_t origin = mesh.cells[face.cell].origin;
    const Point normal = unit_normal(side_normal(mesh.map(face.cell), face.side));
    const bool on_cut = coarse.is_on_cut(face.coarse_face);
    if (!coarse.seams.empty() && !on_cut &&
        periodic[face.coarse_face] !=
            boundary.periodic_side(boundary.parts_of(parts, center, origin, normal)).has_value())
      throw InputError(fmt::format("{}: Boundary/Parts cuts a periodic side at {}. A periodic part "
                                   "must consist of whole {}.",
                                   boundary.periodic_place(), describe(center, mesh.dim),
                                   coarse.is_box() ? "sides of the box"
                                                   : "faces of the mesh before its refinement"));
    if (periodic[face.coarse_face])
      return;
    const bool on_axis = mesh.coordinates.weight(center) == 0;
    faces.push_back({face,
                     on_cut    ? label_on_cut(boundary, parts)
                     : on_axis ? FaceLabel{boundary.parts_of(parts, center, origin, normal),
                                           boundary.axis_condition()}
                               : boundary.label(parts, center, origin, normal),
                     mesh.side_id(face.cell, face.side), normal});
    if (data == Data::projected && !on_axis && !on_cut && !boundary.part_conditions(normal).empty())
      cut(mesh, coarse, boundary, faces.back());
    // Data that fail for this normal do so here, where all ranks hear of it.
    boundary.condition(faces.back().label, normal);
    for (const FacePiece &piece : faces.back().pieces)
      boundary.condition(piece.label, normal);
  };
  collectively(comm, [&] { std::for_each(mesh.boundary.begin(), mesh.boundary.end(), label); });

  std::vector<double> n_faces = count_faces(faces, boundary);
  sum_each(n_faces, comm);
  boundary.check_parts(n_faces);
  return faces;
}

void cut_faces_again(const LocalMesh &mesh, const CoarseMesh &coarse, const Boundary &boundary,
                     std::vector<LabeledFace> &faces)
{
  for (LabeledFace &face : faces)
    if (!face.pieces.empty())
      cut(mesh, coarse, boundary, face);
}
} // namespace bmz
