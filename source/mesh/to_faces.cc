#include <bmz/error.h>
#include <bmz/mesh/plain_boundary.h>
#include <bmz/mesh/plain_faces.h>

#include "faces.h"
#include "fan_interpolation.h"
#include "hanging_faces.h"
#include "outline.h"
#include "plain_variables.h"
#include "side_values.h"
#include "surface.h"

#include <fmt/core.h>

namespace bmz
{
namespace
{
class FaceMeshBuilder
{
public:
  explicit FaceMeshBuilder(const PlainMesh &plain)
      : plain(plain), cells(users_cells(plain)), faces(own_faces(plain, cells)), sides_at(plain)
  {
    mesh.dim = plain.dim();
    mesh.name = plain.name;
    mesh.notes = plain.notes;
    mesh.points = plain.vertices;
    mesh.n_cells = cells.size();
  }

  FaceMesh build() &&
  {
    match_by_points();
    add_faces();
    if (mesh.dim == 2)
      check_flat_boundary();
    else
      check_solid_boundary();
    add_parts();
    note_lower_elements();
    drop_unused_points();
    add_variables();
    return std::move(mesh);
  }

private:
  std::uint64_t number(const int cell) const { return listed_number(plain, cells.sources[cell]); }
  Point area(const int face) const { return ring_area(plain.vertices, faces.faces[face]); }

  /// The listed sides that hold a face, without those that look the other way if it is a baffle.
  std::vector<int> own_sides(const int face, bool &is_baffle) const
  {
    std::vector<int> all = sides_at(faces.faces[face]), own;
    const std::vector<double> &normals = plain.side_normals.values;
    for (const std::size_t s : all)
      if (normals.empty() ||
          !(dot({normals[3 * s], normals[3 * s + 1], normals[3 * s + 2]}, area(face)) < 0))
        own.push_back(static_cast<int>(s));
    is_baffle = !own.empty() && own.size() < all.size();
    return is_baffle ? own : all;
  }

  void match_by_points()
  {
    const auto key_of = [&](const std::uint32_t f)
    { return sorted_set(faces.faces[static_cast<int>(f)]); };
    for_each_group(faces.faces.size(), plain.vertices.size(), key_of,
                   [&](const std::vector<std::uint32_t> &group) {
                     match({group.begin(), group.end()});
                   });
    std::sort(shared.begin(), shared.end());
    std::sort(lone.begin(), lone.end());
  }

  void match(const std::vector<int> &group)
  {
    const int front = group[0], back = group.back();
    if (group.size() == 1)
      return lone.push_back(front);
    if (group.size() > 2 || dot(area(front), area(back)) > 0)
      throw InputError(fmt::format(
          "{}: cells {} and {} {} the face at {}.", plain.name, number(faces.cells[front]),
          number(faces.cells[back]),
          group.size() > 2
              ? "are not alone (the mesh is non-manifold): more than two cells share"
              : "overlap (one is inverted, or the mesh is folded): they lie on the same side of",
          describe(mean_corner(plain.vertices, faces.faces[front]), mesh.dim)));
    if (faces.cells[front] == faces.cells[back])
      return; // The cell has collapsed there.
    bool is_baffle = false;
    const std::vector<int> sides = own_sides(front, is_baffle);
    if (is_baffle)
      return void(lone.insert(lone.end(), {front, back}));
    shared.emplace_back(front, back);
    for (const int s : sides)
      inner_groups.insert(part_of_side(plain, s));
  }

  void add_faces()
  {
    std::vector<bool> tagged;
    for (const int f : lone)
      tagged.push_back(!sides_at(faces.faces[f]).empty());
    HangingPoints hanging;
    const std::vector<JoinedFace> pieces =
        join_hanging_faces(faces, lone, tagged, plain.precision, mesh.points, hanging);
    const auto add = [&](const IndexLists::List corners, const int front, const int back)
    {
      mesh.faces.add(with_hanging_points(corners, hanging, mesh.points));
      mesh.owners.push_back(faces.cells[front]);
      bool is_baffle = false;
      if (back == JoinedFace::none)
        boundary_sides.add(own_sides(front, is_baffle));
      else
        mesh.neighbors.push_back(faces.cells[back]);
    };
    for (const auto &[front, back] : shared)
      add(faces.faces[front], front, back);
    for (const JoinedFace &piece : pieces)
      add(as_list(piece.corners), piece.front, piece.back);
    if (const std::size_t n = mesh.neighbors.size() - shared.size(); n > 0)
      mesh.notes.push_back(
          fmt::format("The mesh has hanging nodes: {} of its faces are parts of larger ones.", n));
  }

  bool is_tagged(const int face) const
  {
    return boundary_sides[face - mesh.n_inner_faces()].size() > 0;
  }

  void check_flat_boundary() const
  {
    std::vector<OutlineEdge> outline;
    for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
      outline.push_back({mesh.points[mesh.faces[f][0]], mesh.points[mesh.faces[f][1]],
                         faces.centers[mesh.owners[f]], number(mesh.owners[f]), is_tagged(f)});
    check_outline(outline, plain.name);
  }

  void check_solid_boundary() const
  {
    PlainMesh fanned;
    fanned.name = plain.name;
    fanned.vertices = mesh.points;
    std::vector<SurfaceTriangle> surface;
    for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
    {
      const IndexLists::List face = mesh.faces[f];
      const int center = static_cast<int>(fanned.vertices.size());
      fanned.vertices.push_back(mean_corner(mesh.points, face));
      const Point whole = ring_area(mesh.points, face);
      std::vector<std::vector<int>> fan;
      bool is_star = true;
      for (int k = 0; k < face.size(); ++k)
      {
        fan.push_back({center, face[k], face[(k + 1) % face.size()]});
        is_star = is_star && dot(ring_area(fanned.vertices, as_list(fan.back())), whole) > 0;
      }
      for (const std::vector<int> &t : fan)
        surface.push_back({{t[0], t[1], t[2]},
                           &plain.solids[cells.sources[mesh.owners[f]]],
                           is_tagged(f),
                           is_star});
    }
    check_surface(fanned, surface);
  }

  void add_parts()
  {
    std::vector<std::set<int>> numbers(boundary_sides.size());
    for (int f = 0; f < boundary_sides.size(); ++f)
      for (const int s : boundary_sides[f])
        numbers[f].insert(part_of_side(plain, s));
    CoarseMesh named;
    named.dim = mesh.dim;
    named.boundary.resize(numbers.size());
    assign_parts(plain, numbers, named);
    mesh.parts = std::move(named.parts);
    mesh.part_sets = std::move(named.part_sets);
    mesh.other_groups = std::move(named.other_groups);
    for (const BoundaryFace &face : named.boundary)
      mesh.face_sets.push_back(face.part_set);
    for (const PartName &part : mesh.parts)
      mesh.part_kinds.push_back(is_at_rest(plain, std::stoi(part.number))
                                    ? FaceMesh::PartKind::wall
                                    : FaceMesh::PartKind::plain);
  }

  void note_lower_elements()
  {
    for (const PartName &group : part_names(plain, inner_groups))
      mesh.notes.push_back(
          warning("inner-group", {group.name},
                  "the group '{}' has faces inside the mesh, which neither conduct nor block. For "
                  "a Dirichlet value there, set Method/Name = bmz.",
                  group.name));
    std::vector<bool> on_boundary(mesh.points.size(), false);
    for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
      for (const int p : mesh.faces[f])
        on_boundary[p] = true;
    const auto is_inner = [&](const SpareElement &spare)
    {
      return spare.dim > 0 && !std::all_of(spare.vertices.begin(), spare.vertices.end(),
                                           [&](const int p) { return on_boundary[p]; });
    };
    if (plain.spares.empty())
      return;
    const std::string text = fmt::format(
        "{} of the file's elements have a lower dimension than the cells, and are left out.",
        plain.spares.size());
    mesh.notes.push_back(std::any_of(plain.spares.begin(), plain.spares.end(), is_inner)
                             ? warning("lower-elements", {}, "{}", text)
                             : Notice(text));
  }

  void drop_unused_points()
  {
    const std::vector<Point> all = std::exchange(mesh.points, {});
    std::vector<int> numbers(all.size(), -1);
    for (int &p : mesh.faces.items)
    {
      if (numbers[p] < 0)
      {
        numbers[p] = static_cast<int>(mesh.points.size());
        mesh.points.push_back({all[p][0], all[p][1], mesh.dim == 2 ? 0 : all[p][2]});
      }
      p = numbers[p];
    }
  }

  void add_variables()
  {
    std::uint64_t &checksum = mesh.data_checksum;
    for (const std::vector<Variable> &kind :
         {region_variables(plain, cells.of_listed, cells.sources, checksum),
          fan_variables(plain, cells, std::move(faces), checksum),
          cell_variables(plain, cells.of_listed, cells.sources, checksum)})
      mesh.variables.insert(mesh.variables.end(), kind.begin(), kind.end());
    add_side_values(plain, boundary_sides, mesh.variables, checksum);

    std::vector<std::uint64_t> numbers(cells.size());
    for (int c = 0; c < cells.size(); ++c)
      numbers[c] = number(c);
    mesh.describe_cell = [numbers = std::move(numbers)](const int cell)
    { return fmt::format("cell {}", numbers[cell]); };
  }

  const PlainMesh &plain;
  UsersCells cells;
  OwnFaces faces;
  SideFinder sides_at;
  /// Indices into `faces`.
  std::vector<std::pair<int, int>> shared;
  std::vector<int> lone;
  /// The listed sides that hold each boundary face.
  IndexLists boundary_sides;
  std::set<int> inner_groups;
  FaceMesh mesh;
};
} // namespace

FaceMesh make_face_mesh(const PlainMesh &plain)
{
  return FaceMeshBuilder(plain).build();
}

std::variant<CoarseMesh, FaceMesh> make_suitable_mesh(const PlainMesh &plain)
{
  // Faces would lose the curved sides of a second-order mesh.
  if (plain.uncut.empty() || !plain.middle_nodes.empty())
    try
    {
      return make_coarse_mesh(plain);
    }
    catch (const InputError &)
    {
      // Hanging nodes and twisted cells do no harm to faces. Any other fault is found again.
      return make_face_mesh(plain);
    }
  return make_face_mesh(plain);
}
} // namespace bmz
