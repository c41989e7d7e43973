#include <bmz/app/mesh_survey.h>
#include <bmz/base/failure.h>
#include <bmz/dg/flow_repair.h>
#include <bmz/dg/shear.h>
#include <bmz/input/text.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace bmz
{
namespace
{
const char *shape_of(const CaseGeometry &geometry, const int cell)
{
  const int n_faces = geometry.sides[cell].size();
  if (geometry.mesh.dim == 2)
    return n_faces == 3 ? "triangles" : n_faces == 4 ? "quadrilaterals" : "polygons";
  std::pair n_of_three_and_four(0, 0);
  for (const int side : geometry.sides[cell])
  {
    const int n_corners = geometry.mesh.faces[FaceSide::from_index(side).face].size();
    n_of_three_and_four.first += n_corners == 3 ? 1 : 0;
    n_of_three_and_four.second += n_corners == 4 ? 1 : 0;
  }
  for (const auto &[name, triangles, quadrilaterals] :
       {std::tuple("tetrahedra", 4, 0), {"pyramids", 4, 1}, {"prisms", 2, 3}, {"hexahedra", 0, 6}})
    if (n_faces == triangles + quadrilaterals &&
        n_of_three_and_four == std::pair(triangles, quadrilaterals))
      return name;
  return "polyhedra";
}

void widen(const FaceMesh &mesh, const int point, MeshSurvey::Extent &extent)
{
  extent.resize(mesh.dim);
  for (int d = 0; d < mesh.dim; ++d)
    extent[d].include(mesh.points[point][d]);
}

/// Lists them, and returns the velocity in the cells, or zeros.
std::vector<Point> survey_variables(const CaseGeometry &geometry, MeshSurvey &result)
{
  const FaceMesh &mesh = geometry.mesh;
  std::vector<Point> centroids;
  for (const CellMoments &cell : geometry.cells)
    centroids.push_back(cell.centroid);
  std::vector<std::uint32_t> cells(mesh.n_cells);
  std::iota(cells.begin(), cells.end(), 0);

  std::map<std::string, std::vector<double>> fields;
  std::string last;
  for (const Variable &variable : mesh.variables)
  {
    std::string name = variable.name.substr(variable.name.find(':') + 1);
    if (starts_with(variable.name, "region:"))
      result.regions.push_back(name);
    // U_x is also Ux.
    const bool is_twin = last.size() > 2 && name == last.substr(0, last.size() - 2) + last.back();
    last = name;
    if (starts_with(variable.name, "region") || is_twin)
      continue;
    // Values on points come first, and keep their names.
    if (fields.count(name) > 0)
      name.insert(0, "cell_");
    std::vector<double> values(cells.size());
    const Samples samples{cells.size(), centroids.data(), cells.data()};
    if (const auto failure = attempt([&] { variable.field.evaluate(samples, values.data()); }))
    {
      result.notes.emplace_back("The variable " + name + " cannot be used: " + failure->message);
      continue;
    }
    if (result.arrays.empty() || !(ends_with(name, "_y") || ends_with(name, "_z")))
      result.arrays.push_back({{}, starts_with(variable.name, "cell:"), {}});
    result.arrays.back().names.push_back(name);
    Range &range = result.arrays.back().ranges.emplace_back();
    for (const double value : values)
      range.include(value);
    fields.emplace(name, std::move(values));
  }

  result.velocity = find_velocity(result.arrays, mesh.dim);
  std::vector<Point> velocities(mesh.n_cells);
  for (std::size_t d = 0; d < result.velocity.size(); ++d)
    for (int cell = 0; cell < mesh.n_cells; ++cell)
      velocities[cell][d] = fields[result.velocity[d]][cell];
  return velocities;
}

void survey_parts(const CaseGeometry &geometry, const FlowRecord &flow, MeshSurvey &result)
{
  const FaceMesh &mesh = geometry.mesh;
  result.parts.resize(mesh.parts.size() + 1);
  for (std::size_t part = 0; part < mesh.parts.size(); ++part)
  {
    result.parts[part].name = mesh.parts[part].name;
    result.parts[part].is_wall = mesh.part_kinds[part] == FaceMesh::PartKind::wall;
  }
  const std::vector<int> unnamed = {static_cast<int>(mesh.parts.size())};
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
  {
    const auto &[center, area] = geometry.faces[face];
    const double weight = mesh.coordinates.weight(center);
    const Point &velocity = flow.velocities[mesh.owners[face]];
    const double outflow =
        flow.face_flows.empty() ? weight * dot(velocity, area) : flow.face_flows[face];
    const std::vector<int> &parts = mesh.part_sets[mesh.face_sets[face - mesh.n_inner_faces()]];
    for (const int index : parts.empty() ? unnamed : parts)
    {
      MeshSurvey::Part &part = result.parts[index];
      ++part.n_faces;
      part.outflow += outflow;
      part.crossing += part.is_wall ? 0 : std::abs(outflow);
      part.speed += weight * length(area) * length(velocity);
      for (const int corner : mesh.faces[face])
        widen(mesh, corner, part.extent);
    }
  }
  result.parts.erase(std::remove_if(result.parts.begin(), result.parts.end(),
                                    [](const MeshSurvey::Part &part) { return part.n_faces == 0; }),
                     result.parts.end());
}
} // namespace

MeshSurvey survey(const Case &files)
{
  const FaceMesh &mesh = files.mesh;
  const CaseGeometry geometry(mesh);
  MeshSurvey result;
  result.dim = mesh.dim;
  result.notes = mesh.notes;
  result.n_vertices = mesh.points.size();
  for (int point = 0; point < static_cast<int>(mesh.points.size()); ++point)
    widen(mesh, point, result.extent);
  std::map<std::string, std::size_t> counts;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    ++counts[shape_of(geometry, cell)];
  result.cells.assign(counts.begin(), counts.end());

  FlowRecord flow;
  std::vector<Point> velocities = survey_variables(geometry, result);
  result.is_stored = files.flow.has_value();
  if (result.is_stored)
  {
    flow = files.flow->record(0);
    check_balance(mesh, flow, false, "at its latest time");
    supply_velocities(geometry, flow);
  }
  else
    flow.velocities = std::move(velocities);
  for (const Point &velocity : flow.velocities)
    result.top_speed = std::max(result.top_speed, length(velocity));
  survey_parts(geometry, flow, result);
  return result;
}
} // namespace bmz
