#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/mesh/plain_faces.h>
#include <bmz/mesh/users_cells.h>
#include <bmz/session/user_mesh.h>

#include "box_lattice.h"
#include "point_fields.h"

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
const std::string numbers_name = "users_cell_number";

IndexLists corners_of_cells(const FaceTopology &mesh)
{
  const auto for_pairs = [&](const auto &visit)
  {
    for (int face = 0; face < mesh.n_faces(); ++face)
      for (const int point : mesh.corners(face, false))
        visit(mesh.owners[face], point);
    for (int face = 0; face < mesh.n_inner_faces(); ++face)
      for (const int point : mesh.corners(face, true))
        visit(mesh.neighbors[face], point);
  };
  const IndexLists repeated = group_pairs(mesh.n_cells, for_pairs);
  IndexLists corners;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    corners.add(sorted_set(repeated[cell]));
  return corners;
}
} // namespace

UserMesh::UserMesh(std::shared_ptr<const MeshInput> mesh_input, const Settings &settings)
    : input(std::move(mesh_input)), dimension(settings.dim), coordinates(settings.mesh.coordinates)
{
  if (const auto *files = std::get_if<Case>(input.get()))
  {
    vertices = files->mesh.points;
    corners = corners_of_cells(files->mesh);
  }
  else if (const auto *plain = std::get_if<PlainMesh>(input.get()))
  {
    UsersCells cells = users_cells(*plain);
    corners = std::move(cells.corners);
    of_listed = std::move(cells.of_listed);
    const int last = *std::max_element(corners.items.begin(), corners.items.end());
    vertices.assign(plain->vertices.begin(), plain->vertices.begin() + last + 1);
    for (Point &p : vertices)
      p[2] = dimension == 3 ? p[2] : 0;
  }
  else
  {
    box = std::make_shared<const BoxLattice>(dimension, settings.mesh);
    vertices = box->mesh().vertices;
    for (const auto &[shape, v] : box->mesh().cells)
      corners.add(IndexLists::List{v.data(), v.data() + shape_sizes[shape].n_vertices});
  }
}

std::vector<std::size_t> UserMesh::box_shape() const
{
  return box ? box->shape() : std::vector<std::size_t>();
}

const FaceMesh &UserMesh::faces() const
{
  if (const auto *files = std::get_if<Case>(input.get()))
    return files->mesh;
  if (!by_faces)
  {
    by_faces = box ? box->faces() : make_face_mesh(std::get<PlainMesh>(*input));
    by_faces->coordinates = coordinates;
  }
  return *by_faces;
}

MeshInput UserMesh::numbered_input() const
{
  MeshInput numbered = *input;
  if (auto *plain = std::get_if<PlainMesh>(&numbered))
    plain->cell_data.push_back({numbers_name, 1, {of_listed.begin(), of_listed.end()}, ""});
  return numbered;
}

UserMesh::CellFinder UserMesh::cell_finder(const Cells &cells) const
{
  const auto *elements = std::get_if<CoarseMesh>(&cells);
  return cell_finder(elements, elements != nullptr ? elements->variables
                                                   : std::get<Case>(cells).mesh.variables);
}

UserMesh::CellFinder UserMesh::cell_finder(const Model &model) const
{
  return model.files ? cell_finder(nullptr, model.files->mesh.variables)
                     : cell_finder(&model.mesh, model.mesh.variables);
}

UserMesh::CellFinder UserMesh::cell_finder(const CoarseMesh *elements,
                                           const std::vector<Variable> &variables) const
{
  for (const Variable &variable : variables)
    if (variable.name == "cell:" + numbers_name)
      return [field = variable.field](const std::uint32_t origin, const Point &p)
      {
        double number = 0;
        field.evaluate({1, &p, &origin}, &number);
        return static_cast<int>(number);
      };
  if (elements == nullptr)
    return [](const std::uint32_t origin, const Point &) { return static_cast<int>(origin); };
  if (box)
    return [box = box](std::uint32_t, const Point &p) { return box->cell_at(p); };
  auto cells = std::make_shared<std::vector<int>>();
  for (const int listed : elements->plain_cells)
    cells->push_back(of_listed.empty() ? listed : of_listed[listed]);
  return [cells](const std::uint32_t origin, const Point &) { return (*cells)[origin]; };
}

Field UserMesh::cell_field(const Cells &cells, std::vector<double> values) const
{
  return field_of([find = cell_finder(cells),
                   values = std::make_shared<std::vector<double>>(std::move(values))](
                      const std::uint32_t origin, const Point &p)
                  { return (*values)[find(origin, p)]; });
}

Field UserMesh::point_field(const Cells &cells, std::vector<double> values) const
{
  if (box)
    return field_of([box = box, values = std::make_shared<std::vector<double>>(std::move(values))](
                        std::uint32_t, const Point &p) { return box->interpolate(*values, p); });
  const auto *elements = std::get_if<CoarseMesh>(&cells);
  return elements != nullptr
             ? interpolated_field(*elements, vertices, values)
             : fitted_field(dimension, vertices, corners, values, cell_finder(cells));
}

void UserMesh::check_size(const MeshData &data, const bool on_cells) const
{
  const std::size_t given = data.values.size() / data.n_components;
  const std::size_t least = on_cells ? n_cells() : vertices.size();
  const auto *plain = std::get_if<PlainMesh>(input.get());
  const std::size_t most = on_cells || plain == nullptr ? least : plain->vertices.size();
  if (given < least || given > most)
    throw InputError(fmt::format("the {0} data {1} have {2} values, but the mesh has {3} {0}s.",
                                 on_cells ? "cell" : "point", in_quotes(data.name), given, least));
}
} // namespace bmz
