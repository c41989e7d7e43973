#include "layout.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz::foam
{
namespace
{
FaceMesh::PartKind kind_of(const Patch &patch)
{
  if (patch.is_flat() || patch.is_symmetry())
    return FaceMesh::PartKind::closed;
  return ends_with(lower_case(patch.type), "wall") ? FaceMesh::PartKind::wall
                                                   : FaceMesh::PartKind::plain;
}

/// Each patch that has boundary faces becomes a part.
void name_parts(const std::vector<Patch> &patches, FaceMesh &mesh)
{
  std::vector<int> parts(patches.size(), -1);
  for (const int patch : mesh.face_sets)
    parts[patch] = 0;
  for (std::size_t k = 0; k < patches.size(); ++k)
    if (parts[k] < 0)
      mesh.other_groups.push_back(patches[k].name);
    else
    {
      parts[k] = static_cast<int>(mesh.parts.size());
      mesh.parts.push_back({patches[k].name, ""});
      mesh.part_kinds.push_back(kind_of(patches[k]));
      mesh.part_sets.push_back({parts[k]});
    }
  for (int &set : mesh.face_sets)
    set = parts[set];
}

Point normal_of(const FaceTopology &mesh, const int face)
{
  const Point edge = difference(mesh.points[mesh.faces[face][1]], mesh.points[mesh.faces[face][0]]);
  const Point area = mesh.dim == 3 ? face_area(mesh, face) : Point{edge[1], -edge[0], 0};
  return length(area) > 0 ? scaled(area, 1 / length(area)) : Point{};
}
} // namespace

void Assembly::keep_pairs()
{
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
    layout.pairs.push_back({mesh.owners[face], mesh.neighbors[face]});
}

Assembly assemble(const std::string &path, const int dim, const TimeChoice &times)
{
  Assembly assembly;
  FaceMesh &mesh = assembly.mesh;
  Layout &layout = assembly.layout;
  layout.storage = find_storage(path, times);
  mesh.name = path;
  join(read_poly_meshes(layout.storage), assembly);
  if (mesh.n_cells == 0)
    fail(path, "the mesh has no cells");

  const bool is_flat = std::any_of(mesh.face_sets.begin(), mesh.face_sets.end(),
                                   [&](const int k) { return assembly.patches[k].is_flat(); });
  if (dim == 1 || (dim == 2 && !is_flat))
    fail(path, fmt::format("the case has {} dimensions, but Dimension is {}. Leave Dimension out",
                           is_flat ? "two" : "three", dim));
  if (is_flat && dim != 3)
    flatten(assembly);
  name_parts(assembly.patches, mesh);

  layout.dim = mesh.dim;
  layout.n_cells = mesh.n_cells;
  layout.n_inner_faces = mesh.n_inner_faces();
  layout.owners.assign(mesh.owners.begin() + mesh.n_inner_faces(), mesh.owners.end());
  for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
    layout.normals.push_back(normal_of(mesh, f));
  return assembly;
}
} // namespace bmz::foam
