#include "case_labels.h"

#include <algorithm>

namespace bmz
{
CaseFace case_face(const FaceMesh &mesh, const int site)
{
  const int face = mesh.n_inner_faces() + site;
  const FacePoint whole = whole_face(mesh, {face, false});
  return {whole.x, unit_normal(whole.area), mesh.owners[face], mesh.face_sets[site]};
}

DgLabel label_of(const FaceMesh &mesh, const Boundary &boundary, const CaseFace &face)
{
  const auto &[center, normal, owner, set] = face;
  const std::vector<int> parts = boundary.parts_of(mesh.part_sets[set], center, owner, normal);
  const auto needs_none = [&](const int part)
  {
    return part < static_cast<int>(mesh.parts.size()) &&
           mesh.part_kinds[part] == FaceMesh::PartKind::closed &&
           boundary.named_condition(part) == nullptr;
  };
  const bool is_closed = mesh.coordinates.weight(center) == 0 ||
                         (parts.empty() ? mesh.closes_unnamed_faces
                                        : std::all_of(parts.begin(), parts.end(), needs_none));
  return {is_closed ? FaceLabel{parts, boundary.closed_condition()}
                    : boundary.label(mesh.part_sets[set], center, owner, normal),
          normal};
}
} // namespace bmz
