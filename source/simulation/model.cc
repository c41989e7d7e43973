#include "case_model.h"
#include "default_step.h"
#include "regions.h"

#include <bmz/base/limits.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/mesh/case_outline.h>
#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/interfaces.h>
#include <bmz/mesh/radius.h>
#include <bmz/mesh/size.h>
#include <bmz/problem/part_list.h>
#include <bmz/problem/periodic.h>
#include <bmz/simulation/model.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
void check_zoom_factor(const MethodSettings &method, const CoarseMesh &mesh)
{
  const auto has = [&mesh](const Shape shape)
  {
    return std::any_of(mesh.cells.begin(), mesh.cells.end(),
                       [shape](const CoarseCell &cell) { return cell.shape == shape; });
  };
  if (method.has_bubbles() && method.zoom_depth == ZoomDepth::full && has(Shape::tetrahedron))
    throw InputError("Method/Zoom depth: full cannot be combined with tetrahedra, whose zoom ends "
                     "at once. Use auto.");
  if (method.has_bubbles() && method.zoom_factor < limits::least_zoom_factor_on_triangles &&
      has(Shape::triangle))
    throw InputError(fmt::format("{}: triangles need a zoom factor of at least {}.",
                                 method.zoom_factor_place, limits::least_zoom_factor_on_triangles));
}

void refuse_adapted_tetrahedra(const AdaptivitySettings &adaptivity, const CoarseMesh &mesh)
{
  if (adaptivity.is_on() &&
      std::any_of(mesh.cells.begin(), mesh.cells.end(),
                  [](const CoarseCell &cell) { return cell.shape == Shape::tetrahedron; }))
    throw InputError(adaptivity.cycles_place +
                     ": tetrahedra do not adapt. Take hexahedra, or 0 Cycles and a mesh that is "
                     "graded toward the fronts.");
}

void refuse_adapted_dg(const Settings &settings)
{
  if (settings.adaptivity.is_on() && settings.method.name == Method::dg)
    throw InputError(settings.adaptivity.cycles_place +
                     ": the method dg does not adapt its mesh. Take 0 Cycles, or the method bmz.");
}

void refuse_zones(const Settings &settings)
{
  for (const Settings *own : settings.fields())
    for (const Entry *list : {&own->equation.fixed_values, &own->equation.loading})
      if (!list->text.empty() && settings.method.name != Method::dg)
        throw InputError(list->place + ": only the method dg offers this. Set Method/Name = dg.");
}

[[noreturn]] void refuse_missing_flow(const Settings &settings)
{
  throw InputError(settings.flow.model_place +
                   ": the mesh has no stored flow. That needs an OpenFOAM case with a field phi, "
                   "or a MODFLOW model, as Mesh/File.");
}

/// A stored flow and the library replace the flow of a model's problem once it is compiled.
Problem in_flow_of(const Problem &carrier, Problem other)
{
  other.coefficients.velocity = carrier.coefficients.velocity;
  other.flow = carrier.flow;
  return other;
}

/// Gmsh's Periodic makes two curves' nodes match, which is often all that is wanted of it.
void note_unjoined_curves(const Boundary &boundary, CoarseMesh &mesh)
{
  const std::vector<std::string> names = boundary.part_names();
  const auto is_joined = [&](const std::string &name)
  {
    const auto part = std::find(names.begin(), names.end(), name);
    if (part == names.end())
      return !mesh.seams.empty();
    return boundary.periodic_side({static_cast<int>(part - names.begin())}).has_value();
  };
  const char *const sides = mesh.dim == 3 ? "surfaces" : "curves";
  for (const auto &[first, second] : mesh.periodic_curves)
    if (!is_joined(first) && !is_joined(second))
      mesh.notes.push_back(warning(
          "periodic-unused", {first},
          "the mesh file's $Periodic pairs {}, but the problem is not periodic there. To "
          "make it so, name both in Boundary/Periodic.",
          first.empty() || second.empty() || first == second
              ? fmt::format("two {} that are no parts of their own", sides)
              : fmt::format("the {} {} and {}", sides, in_quotes(first), in_quotes(second))));
}
} // namespace

Model make_model(Settings settings, MPI_Comm comm, const MeshSource &source)
{
  CoarseMesh mesh = make_coarse_mesh(settings, comm, with_active_cells(settings, source));
  return make_model(std::move(settings), comm, std::move(mesh));
}

Model make_model(Settings settings, MPI_Comm comm, CoarseMesh mesh)
{
  check_zoom_factor(settings.method, mesh);
  refuse_adapted_tetrahedra(settings.adaptivity, mesh);
  refuse_adapted_dg(settings);
  refuse_zones(settings);
  if (settings.flow.model == FlowModel::stored)
    refuse_missing_flow(settings);
  Physics physics;
  Problem problem;
  collectively(
      comm,
      [&]
      {
        add_regions(
            settings, [&] { return mesh.cell_centers(); }, mesh.variables, mesh.data_checksum);
        cut_interfaces(mesh, settings.fields());
        yield_to_circles(mesh, settings.mesh.circles);
        physics = make_physics(settings, mesh.parts, mesh.variables, mesh.other_groups,
                               [&](const Notice &notice) { mesh.notes.push_back(notice); });
        check_wells(physics, settings);
        problem = physics.problems[physics.carrier()];
        settings.output.walls = resolve_parts(settings.output.walls, problem.boundary);
        mesh.seams = find_seams(mesh, problem.boundary, settings.mesh.circles);
        refuse_radial_seams(mesh, problem.boundary.periodic_place());
        note_unjoined_curves(problem.boundary, mesh);
      });
  std::vector<Notice> notes = std::move(mesh.notes);
  const auto is_heeded = [&](const Notice &note)
  { return note.kind == "wedge" && settings.mesh.coordinates.has_radius(); };
  notes.erase(std::remove_if(notes.begin(), notes.end(), is_heeded), notes.end());
  return {std::move(settings), std::move(mesh),    nullptr,
          std::move(problem),  std::move(physics), std::move(notes)};
}

Model make_model(Settings settings, MPI_Comm comm, Case files)
{
  FaceMesh &mesh = files.mesh;
  on_first_rank(comm,
                [&]
                {
                  refuse_adapted_dg(settings);
                  if (settings.flow.model == FlowModel::stored && !files.flow)
                    refuse_missing_flow(settings);
                  prepare_case(settings, files);
                  divide_case(settings, mesh);
                });
  share_outline(files, comm);
  settings.mesh.coordinates = mesh.coordinates;
  const auto variables = std::make_shared<SharedVariables>(mesh, comm);

  Model model;
  model.notes = std::move(mesh.notes);
  collectively(comm,
               [&]
               {
                 model.physics =
                     make_physics(settings, mesh.parts, mesh.variables, mesh.other_groups,
                                  [&](const Notice &notice) { model.notes.push_back(notice); });
                 for (std::vector<Problem> *problems :
                      {&model.physics.problems, &model.physics.for_wall_layers})
                   for (Problem &problem : *problems)
                   {
                     problem.boundary.add_closed();
                     problem.case_variables = variables;
                   }
                 model.problem = model.physics.problems[model.physics.carrier()];
                 settings.output.walls =
                     resolve_parts(settings.output.walls, model.problem.boundary);
               });
  on_first_rank(comm, [&] { check_wells(model.physics, settings); });
  set_default_step(files, model.physics, settings, comm);
  model.settings = std::move(settings);
  model.files = std::make_shared<const Case>(std::move(files));
  return model;
}

Problem Model::problem_of(const std::size_t species) const
{
  if (species == physics.carrier())
    return problem;
  Problem own = physics.problems[species];
  return own.is_mobile ? in_flow_of(problem, std::move(own)) : own;
}

Settings Model::settings_of(const std::size_t species) const
{
  Settings own = settings;
  own.species.clear();
  const Settings &given = *settings.fields()[species];
  own.equation = given.equation;
  own.boundary = given.boundary;
  own.method = given.method;
  return own;
}

std::vector<Problem> Model::problems_for_layers() const
{
  std::vector<Problem> problems = physics.for_wall_layers;
  for (Problem &own : problems)
    own = in_flow_of(problem, std::move(own));
  return problems;
}

double Model::n_finest_cells() const
{
  return files ? files->mesh.n_cells : finest_cells(mesh, settings);
}

std::uint64_t Model::mesh_checksum() const
{
  return files ? checksum(*files) : checksum(mesh);
}

std::uint64_t Model::cell_data_checksum() const
{
  return files ? files->mesh.data_checksum : mesh.cell_data_checksum;
}
} // namespace bmz
