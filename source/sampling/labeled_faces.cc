#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/sampling/labeled_faces.h>
#include <bmz/space/regions.h>

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace bmz
{
namespace
{
const std::vector<int> &mesh_parts(const CoarseMesh &coarse, const LocalFace &face)
{
  return coarse.part_sets[coarse.boundary[face.coarse_face].part_set];
}

void cut(const Region &region, const CoarseMesh &coarse, const Boundary &boundary,
         LabeledFace &face)
{
  face.pieces = cut_face(boundary, region, face.normal, mesh_parts(coarse, face), face.label);
}

/// A face has one condition for a computed flow, so it loses its pieces if those differ in that.
void join_pieces_for(const FlowData &flow, LabeledFace &face)
{
  const auto differs = [&](const FacePiece &piece)
  { return &flow.condition(piece.label.parts) != &flow.condition(face.label.parts); };
  if (std::any_of(face.pieces.begin(), face.pieces.end(), differs))
    face.pieces.clear();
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

std::vector<LabeledFace> label_faces(const std::vector<GridFace> &grid_faces,
                                     const CoarseMesh &coarse, const Problem &problem,
                                     const Data data, MPI_Comm comm)
{
  const Boundary &boundary = problem.boundary;
  std::vector<LabeledFace> faces;
  const auto label = [&](const GridFace &face)
  {
    const std::vector<int> &parts = mesh_parts(coarse, face);
    const Point &center = face.center, &normal = face.normal;
    const std::uint32_t origin = face.region.origin;
    const bool on_cut = coarse.is_on_cut(face.coarse_face);
    if (!coarse.seams.empty() && !on_cut &&
        face.is_periodic !=
            boundary.periodic_side(boundary.parts_of(parts, center, origin, normal)).has_value())
      throw InputError(fmt::format("{}: Boundary/Parts cuts a periodic side at {}. A periodic part "
                                   "must consist of whole {}.",
                                   boundary.periodic_place(), describe(center, coarse.dim),
                                   coarse.is_box() ? "sides of the box"
                                                   : "faces of the mesh before its refinement"));
    if (face.is_periodic || face.is_in_contact)
      return;
    if (coarse.is_bank(face.coarse_face))
      return faces.push_back({face,
                              {parts, problem.reacts_on({parts}) ? boundary.contact_condition()
                                                                 : boundary.wall_condition()}});
    const bool on_axis = coarse.coordinates.weight(center) == 0;
    faces.push_back({face, on_cut    ? label_on_cut(boundary, parts)
                           : on_axis ? FaceLabel{boundary.parts_of(parts, center, origin, normal),
                                                 boundary.closed_condition()}
                                     : boundary.label(parts, center, origin, normal)});
    if (data == Data::projected && !on_axis && !on_cut && !boundary.part_conditions(normal).empty())
      cut(face.region, coarse, boundary, faces.back());
    // Data that fail for this normal do so here, where all ranks hear of it.
    boundary.condition(faces.back().label, normal);
    for (const FacePiece &piece : faces.back().pieces)
      boundary.condition(piece.label, normal);
  };
  collectively(comm, [&] { std::for_each(grid_faces.begin(), grid_faces.end(), label); });

  std::vector<double> n_faces = count_faces(faces, boundary);
  sum_each(n_faces, comm);
  boundary.check_parts(n_faces);
  if (problem.computes_flow())
    for (LabeledFace &face : faces)
      join_pieces_for(problem.flow, face);
  return faces;
}

std::vector<LabeledFace> label_faces(const Space &space, const Problem &problem, const Data data)
{
  const CoarseMesh &coarse = space.grid.coarse();
  std::vector<LabeledFace> on_grid =
      label_faces(space.grid_faces, coarse, problem, data, space.comm());
  if (space.mesh.n_layer_cells == 0)
    return on_grid;

  std::unordered_map<std::uint64_t, const LabeledFace *> by_id;
  for (const LabeledFace &face : on_grid)
    by_id[face.id] = &face;
  std::vector<LabeledFace> faces;
  for (const SpaceFace &face : space.boundary)
  {
    const LabeledFace &whole = *by_id.at(face.id);
    faces.push_back({face, whole.label});
    if (!whole.pieces.empty())
      cut(region_of(space.mesh, face), coarse, problem.boundary, faces.back());
  }
  return faces;
}
} // namespace bmz
