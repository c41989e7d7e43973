#include <bmz/app/mesh_survey.h>
#include <bmz/base/failure.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/inner_lines.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The velocity's names in OpenFOAM, OpenGeoSys, MODFLOW and our own files.
constexpr std::array<std::string_view, 5> velocity_names = {"u", "v", "q", "spdis", "a"};

void add_arrays(const std::vector<MeshData> &all, const bool on_cells, MeshSurvey &result)
{
  for (const MeshData &data : all)
  {
    MeshSurvey::Array array{{}, on_cells, std::vector<Range>(data.n_components)};
    for (std::size_t i = 0; i < data.values.size(); ++i)
      if (!std::isnan(data.values[i]))
        array.ranges[i % data.n_components].include(data.values[i]);
    for (int k = 0; k < data.n_components; ++k)
      if (const std::vector<std::string> names = spellings(all, data, k); !names.empty())
      {
        const auto has_name = [&](const MeshSurvey::Array &other)
        { return std::count(other.names.begin(), other.names.end(), names[0]) > 0; };
        const bool taken = std::any_of(result.arrays.begin(), result.arrays.end(), has_name);
        array.names.push_back((taken ? "cell_" : "") + names[0]);
      }
    if (!array.names.empty())
      result.arrays.push_back(std::move(array));
  }
}

/// It is 0 where the file has none.
Point velocity_on(const CoarseMesh &mesh, const BoundaryFace &face,
                  const std::vector<std::string> &names)
{
  const Point center = mesh.center(face);
  const auto origin = static_cast<std::uint32_t>(face.cell);
  Point velocity{};
  for (std::size_t d = 0; d < names.size(); ++d)
    for (const Variable &variable : mesh.variables)
      if (variable.name == names[d] || variable.name == "cell:" + names[d])
      {
        attempt([&] { variable.field.evaluate({1, &center, &origin, 0}, &velocity[d]); });
        break;
      }
  return velocity;
}

void include(const CoarseMesh &mesh, const Point &p, MeshSurvey::Extent &extent)
{
  extent.resize(mesh.dim);
  for (int d = 0; d < mesh.dim; ++d)
    extent[d].include(p[d]);
}

void count_cells(const PlainMesh &plain, const CoarseMesh &mesh, MeshSurvey &result)
{
  // By the number of vertices. Polyhedra have 0.
  std::array<std::size_t, most_vertices + 1> counts{};
  const std::vector<bool> sources = source_cells(mesh);
  for (std::size_t s = 0; s < sources.size(); ++s)
    if (sources[s] && mesh.dim == 2)
      ++counts[plain.cells[s].n_vertices()];
    else if (sources[s])
      ++counts[plain.solids[s].is_piece ? 0 : plain.solids[s].n_vertices];
  if (mesh.dim == 2)
    result.cells = {{"triangles", counts[3]}, {"quadrilaterals", counts[4]}};
  else
    for (const auto &[name, n] : {std::pair("tetrahedra", 4),
                                  {"pyramids", 5},
                                  {"prisms", 6},
                                  {"hexahedra", 8},
                                  {"polyhedra", 0}})
      if (counts[n] > 0)
        result.cells.emplace_back(name, counts[n]);
}

void add_parts(const CoarseMesh &mesh, MeshSurvey &result)
{
  result.parts.resize(mesh.parts.size() + 1);
  for (std::size_t part = 0; part < mesh.parts.size(); ++part)
    result.parts[part].name = mesh.parts[part].name;
  const std::vector<int> unnamed = {static_cast<int>(mesh.parts.size())};
  for (const BoundaryFace &face : mesh.boundary)
  {
    const CoarseCell &cell = mesh.cells[face.cell];
    const double size =
        length(side_normal({cell.shape, mesh.vertices.data(), cell.vertices.data()}, face.side));
    const Point velocity = velocity_on(mesh, face, result.velocity);
    const double outflow = size * dot(velocity, mesh.normal(face));
    const std::vector<int> &parts = mesh.part_sets[face.part_set];
    for (const int index : parts.empty() ? unnamed : parts)
    {
      MeshSurvey::Part &part = result.parts[index];
      ++part.n_faces;
      part.outflow += outflow;
      part.crossing += std::abs(outflow);
      part.speed += size * length(velocity);
      for (const int v : mesh.corners(face))
        include(mesh, mesh.vertices[v], part.extent);
    }
  }
  if (result.parts.back().n_faces == 0)
    result.parts.pop_back();
}
} // namespace

/// Values on points come first, since they show the shear at a wall.
std::vector<std::string> find_velocity(const std::vector<MeshSurvey::Array> &arrays,
                                       const std::size_t dim)
{
  std::vector<std::string> scalars;
  for (const MeshSurvey::Array &array : arrays)
  {
    const std::string name = lower_case(array.names[0]);
    const std::string_view stem = std::string_view(name).substr(0, name.rfind('_'));
    const bool says_so =
        name.find("velocity") != std::string::npos || name.find("discharge") != std::string::npos;
    if ((array.names.size() == dim || array.names.size() == 3) &&
        (says_so || std::count(velocity_names.begin(), velocity_names.end(), stem) > 0))
      return {array.names.data(), array.names.data() + dim};
    // COMSOL has an array for each component.
    if (says_so && scalars.size() < dim &&
        ends_with(name, "xyz"[scalars.size()] + std::string("_component")))
      scalars.push_back(array.names[0]);
  }
  return scalars.size() == dim ? scalars : std::vector<std::string>();
}

MeshSurvey survey(const PlainMesh &plain)
{
  CoarseMesh mesh = make_coarse_mesh(plain);
  cut_inner_lines(mesh, {});
  MeshSurvey result;
  result.notes = mesh.notes;
  result.n_vertices = mesh.vertices.size();
  result.dim = mesh.dim;
  count_cells(plain, mesh, result);
  for (const Point &p : mesh.vertices)
    include(mesh, p, result.extent);
  constexpr std::string_view prefix = "region:";
  for (const Variable &variable : mesh.variables)
    if (starts_with(variable.name, prefix))
      result.regions.push_back(variable.name.substr(prefix.size()));

  add_arrays(plain.node_data, false, result);
  add_arrays(plain.cell_data, true, result);
  result.velocity = find_velocity(result.arrays, mesh.dim);
  for (const MeshSurvey::Array &array : result.arrays)
    for (std::size_t k = 0; k < array.names.size(); ++k)
      if (std::count(result.velocity.begin(), result.velocity.end(), array.names[k]) > 0)
        result.top_speed = std::max({result.top_speed, -array.ranges[k].low, array.ranges[k].high});
  add_parts(mesh, result);
  return result;
}
} // namespace bmz
