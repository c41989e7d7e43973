// The methods with elements on the cells of an OpenFOAM case.

#include "case_model.h"
#include "default_step.h"

#include <bmz/base/parallel.h>
#include <bmz/cell/cell_map.h>
#include <bmz/dg/case_flows.h>
#include <bmz/dg/shear.h>
#include <bmz/error.h>
#include <bmz/mesh/plain_faces.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// A case, and the same cells as elements.
struct CaseElements
{
  CaseElements(Case read, const CoarseMesh &mesh)
      : files(std::move(read)), geometry(files.mesh), vertices(mesh.vertices), cells(mesh.cells),
        sources(mesh.plain_cells)
  {
  }

  /// The side of an element whose center is nearest to @p x.
  FaceSide side_at(const std::uint32_t element, const Point &x) const
  {
    const IndexLists::List sides = geometry.sides[sources[element]];
    const auto gap = [&](const int index)
    { return length(difference(geometry.faces[FaceSide::from_index(index).face].x, x)); };
    return FaceSide::from_index(*std::min_element(
        sides.begin(), sides.end(), [&](const int a, const int b) { return gap(a) < gap(b); }));
  }

  /// The boundary face of an element in whose plane @p x lies, as for Samples::sites, or −1.
  int site_at(const std::uint32_t element, const Point &x) const
  {
    constexpr double flatness = 1e-6;
    for (const int index : geometry.sides[sources[element]])
      if (const int face = FaceSide::from_index(index).face; face >= files.mesh.n_inner_faces())
        if (const auto &[center, area] = geometry.faces[face];
            std::abs(dot(difference(x, center), area)) <=
            flatness * dot(difference(center, geometry.cells[sources[element]].centroid), area))
          return face - files.mesh.n_inner_faces();
    return -1;
  }

  Case files;
  CaseGeometry geometry;
  std::vector<Point> vertices;
  std::vector<CoarseCell> cells;
  /// Each element's cell in the case.
  std::vector<int> sources;
};

Field on_elements(const std::shared_ptr<const CaseElements> &elements, Field field)
{
  field.enclose = {};
  field.evaluate = [elements, on_case = field.evaluate](const Samples &samples, double *values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
    {
      const std::uint32_t origin = elements->sources[samples.origins[i]];
      const int site = elements->site_at(samples.origins[i], samples.points[i]);
      on_case({1, samples.points + i, &origin, samples.time, nullptr, site < 0 ? nullptr : &site},
              values + i);
    }
  };
  return field;
}

/// A stored flow as the flows through the elements' sides, and a continuous velocity for the shear.
class ElementFlow
{
public:
  ElementFlow(std::shared_ptr<const CaseElements> shared, const Problem &problem,
              const Settings &settings)
      : elements(std::move(shared)),
        flows(
            elements->files, [this]() -> const CaseGeometry & { return elements->geometry; },
            problem, settings, MPI_COMM_SELF, [](const Notice &) {})
  {
  }

  double side_flow(const std::uint32_t element, const Point &center, const double time)
  {
    const FaceSide side = elements->side_at(element, center);
    return side.sign() * blend(time, [&](const Record &record) { return record.flows[side.face]; });
  }

  double velocity(const int d, const std::uint32_t element, const Point &x, const double time)
  {
    const CoarseCell &cell = elements->cells[element];
    const CellMap map(cell.shape, elements->vertices.data(), cell.vertices.data());
    const Point reference = map.invert(x).first;
    return blend(time,
                 [&](const Record &record)
                 {
                   double value = 0;
                   for (int v = 0; v < map.cell.n_vertices(); ++v)
                     value += record.velocities[cell.vertices[v]][d] * map.cell.value(v, reference);
                   return value;
                 });
  }

  bool drifts() const { return flows.drifts(); }

private:
  struct Record
  {
    std::vector<double> flows;
    /// At the vertices.
    std::vector<Point> velocities;
  };

  template <typename Value>
  double blend(const double time, const Value &value_in)
  {
    const CaseFlows::Moment moment = flows.moment(time);
    const double second = std::clamp(moment.share, 0.0, 1.0);
    const double earlier = second < 1 ? value_in(record(moment.records[0])) : 0;
    return (1 - second) * earlier + second * value_in(record(moment.records[1]));
  }

  const Record &record(const std::size_t number)
  {
    constexpr std::size_t most_kept = 4;
    if (const auto known = records.find(number); known != records.end())
      return known->second;
    if (records.size() >= most_kept)
      records.clear();
    FlowRecord stored = flows.record(number, 0);
    std::vector<Point> velocities = vertex_velocities(stored);
    return records[number] = {std::move(stored.face_flows), std::move(velocities)};
  }

  /// The mean of the cells' fits, but zero on a wall at rest.
  std::vector<Point> vertex_velocities(const FlowRecord &record) const
  {
    const std::vector<LinearVelocity> fits = fit_velocities(measured(elements->geometry), record);
    std::vector<Point> velocities(elements->vertices.size());
    std::vector<int> counts(velocities.size(), 0);
    std::vector<bool> rests(velocities.size(), false);
    for (std::size_t c = 0; c < elements->cells.size() && !fits.empty(); ++c)
    {
      const CoarseCell &cell = elements->cells[c];
      const CellMap map(cell.shape, elements->vertices.data(), cell.vertices.data());
      for (int v = 0; v < map.cell.n_vertices(); ++v)
      {
        const int vertex = cell.vertices[v];
        const Point change = difference(fits[elements->sources[c]].at(elements->vertices[vertex]),
                                        velocities[vertex]);
        velocities[vertex] = sum(velocities[vertex], scaled(change, 1.0 / ++counts[vertex]));
      }
      for (const std::vector<int> &corners : map.cell.sides)
      {
        Point center{};
        for (const int v : corners)
          center = sum(center, scaled(elements->vertices[cell.vertices[v]], 1.0 / corners.size()));
        if (is_at_rest(record, elements->side_at(c, center).face))
          for (const int v : corners)
            rests[cell.vertices[v]] = true;
      }
    }
    for (std::size_t vertex = 0; vertex < velocities.size(); ++vertex)
      velocities[vertex] = rests[vertex] ? Point{} : velocities[vertex];
    return velocities;
  }

  bool is_at_rest(const FlowRecord &record, const int face) const
  {
    const int site = face - elements->files.mesh.n_inner_faces();
    return site >= 0 && !record.boundary_velocities.empty() &&
           record.boundary_velocities[site] == Point{};
  }

  std::shared_ptr<const CaseElements> elements;
  CaseFlows flows;
  std::map<std::size_t, Record> records;
};

void carry_stored_flow(const std::shared_ptr<ElementFlow> &flow, Problem &problem)
{
  for (std::size_t d = 0; d < problem.coefficients.velocity.size(); ++d)
    problem.coefficients.velocity[d] = {[flow, d](const Samples &samples, double *values)
                                        {
                                          for (std::size_t i = 0; i < samples.size; ++i)
                                            values[i] = flow->velocity(
                                                static_cast<int>(d), samples.origins[i],
                                                samples.points[i], samples.time);
                                        },
                                        true, flow->drifts(), std::nullopt, "Flow/Model"};
  problem.flow.stored = [flow](const std::uint32_t element, const Point &center, const double time)
  { return flow->side_flow(element, center, time); };
}

/// The names of the parts of some @p kinds that have faces, as a list of the parameter file.
std::string list_parts(const FaceMesh &mesh, const std::vector<FaceMesh::PartKind> &kinds)
{
  std::vector<std::string> names;
  for (std::size_t part = 0; part < mesh.parts.size(); ++part)
    if (std::count(kinds.begin(), kinds.end(), mesh.part_kinds[part]) > 0)
      names.push_back('"' + mesh.parts[part].name + '"');
  return fmt::format("{}", fmt::join(names, ", "));
}

/// The @p settings in which the flow is a conserved one, and planes of symmetry have a condition.
Settings spelt_out(Settings settings, const FaceMesh &mesh)
{
  using Kind = FaceMesh::PartKind;
  for (Settings &own : settings.species)
    own = spelt_out(own, mesh);
  const std::string place = settings.mesh.file.place;
  if (const std::string closed = list_parts(mesh, {Kind::closed}); !closed.empty())
    settings.boundary.conditions.insert(settings.boundary.conditions.begin(),
                                        {ConditionKind::neumann, {closed + ": 0", place}});
  if (settings.flow.model == FlowModel::stored)
  {
    settings.flow.model = FlowModel::conserved;
    settings.flow.closed = {list_parts(mesh, {Kind::closed, Kind::wall}), place};
    settings.flow.recharge = {"0", place};
  }
  return settings;
}

void note_wall_functions(const StoredFlow &flow, std::vector<Notice> &notes)
{
  const std::vector<double> units = flow.record(0).wall_units;
  if (std::any_of(units.begin(), units.end(), [](const double x) { return x > 0; }))
    notes.push_back(
        warning("wall-function", {"Method/Name"},
                "the case has wall functions, and only the method dg follows the law "
                "of the wall. A wall's flux may be off by a third or more. Set Method/Name = dg."));
}

/// Every rank needs the whole mesh of the elements. What a program has added to an @p outline
/// stays.
void complete(Case &outline)
{
  Case whole = outline.read_whole();
  std::vector<Variable> &variables = whole.mesh.variables;
  for (Variable &added : outline.mesh.variables)
    replace_variable(std::move(added), variables);
  whole.mesh.data_checksum = outline.mesh.data_checksum;
  outline = std::move(whole);
}

CoarseMesh elements_of(const Case &files, const Settings &settings)
{
  const std::string method =
      fmt::format("{}: the method {}", settings.method.name_place,
                  method_names[static_cast<std::size_t>(settings.method.name)]);
  if (files.flow && files.flow->is_stepwise)
    throw InputError(method + " cannot be combined with a MODFLOW model. Set Method/Name = dg.");
  const bool refines =
      settings.mesh.refinements > 0 || settings.mesh.levels > 1 || settings.adaptivity.is_on();
  if (refines && settings.flow.model == FlowModel::stored)
    throw InputError(settings.flow.model_place +
                     ": a stored flow cannot be combined with Mesh/Refinements, Mesh/Levels or "
                     "Adaptivity/Cycles, since it is known only on the faces of its own mesh.");
  const std::optional<PlainMesh> plain = to_plain_mesh(files.mesh);
  const auto is_like_first = [&](const PlainSolid &solid)
  { return solid.n_vertices == plain->solids[0].n_vertices; };
  if (!plain || !std::all_of(plain->solids.begin(), plain->solids.end(), is_like_first))
    throw InputError(fmt::format(
        "{} cannot be combined with the cells of {}. It needs triangles and quadrilaterals, only "
        "hexahedra or only tetrahedra, and no baffles or cyclic patches. Set Method/Name = dg.",
        method, files.mesh.name));
  CoarseMesh mesh = make_coarse_mesh(*plain, settings.mesh.refinements);
  mesh.cell_data_checksum = files.mesh.data_checksum;
  mesh.data_checksum = checksum(files);
  return mesh;
}
} // namespace

Model make_element_model(Settings settings, MPI_Comm comm, Case files)
{
  CoarseMesh mesh;
  std::shared_ptr<const CaseElements> elements;
  collectively(comm,
               [&]
               {
                 if (files.read_whole)
                   complete(files);
                 mesh = elements_of(files, settings);
                 prepare_case(settings, files);
                 elements = std::make_shared<const CaseElements>(std::move(files), mesh);
               });
  const FaceMesh &faces = elements->files.mesh;
  for (const Variable &variable : faces.variables)
    mesh.variables.push_back({variable.name, on_elements(elements, variable.field)});
  const bool is_stored = settings.flow.model == FlowModel::stored && elements->files.flow;
  Model model = make_model(
      is_stored || settings.flow.model != FlowModel::stored ? spelt_out(settings, faces) : settings,
      comm, complete_mesh(std::move(mesh), settings, comm));
  if (!is_stored)
    return model;
  model.settings.flow = settings.flow;
  set_default_step(elements->files, model.physics, model.settings, comm);
  collectively(comm, [&] { note_wall_functions(*elements->files.flow, model.notes); });
  Problem stored;
  stored.flow.model = FlowModel::stored;
  carry_stored_flow(std::make_shared<ElementFlow>(elements, stored, settings), model.problem);
  return model;
}
} // namespace bmz
