#include "scope.h"

#include <bmz/base/limits.h>
#include <bmz/input/input_file.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/region_map.h>
#include <bmz/problem/partition.h>
#include <bmz/problem/problem.h>
#include <bmz/problem/regions.h>
#include <bmz/tables/table.h>

#include <algorithm>
#include <memory>
#include <set>

namespace bmz
{
namespace
{
/// Adds each of the mesh's "cell:NAME" as NAME, if that means nothing yet.
void add_cell_data(const std::vector<Variable> &mesh_variables, Scope &scope)
{
  constexpr std::string_view prefix = "cell:";
  const std::vector<std::string> taken = scope.names();
  for (const Variable &variable : mesh_variables)
    if (starts_with(variable.name, prefix))
      if (const std::string name = variable.name.substr(prefix.size());
          std::find(taken.begin(), taken.end(), name) == taken.end())
        scope.variables.push_back({name, variable.field});
}
} // namespace

Scope make_scope(const Settings &settings, const std::vector<Variable> &mesh_variables,
                 const Regions &regions, Timeline &timeline)
{
  Scope scope{settings.dim, {}};
  for (const auto &[name, value] : settings.constants)
    scope.variables.push_back({name, constant_field(value, "Constants")});
  for (const auto &[path, place] : settings.equation.tables)
  {
    Sheet sheet = read_sheet(read_file(path, place, limits::table_file_bytes), path);
    for (const TableVariable &column : table_variables(std::move(sheet), settings.dim))
    {
      scope.variables.push_back({column.name, column.field});
      timeline.add_column(column);
    }
  }
  for (const Variable &variable : mesh_variables)
    scope.variables.push_back({to_identifier(variable.name), variable.field});
  regions.add_indicators(scope);
  add_cell_data(mesh_variables, scope);
  return scope;
}

Scope telling_doubts(Scope scope, const Notify &notify)
{
  scope.observer =
      [notify, told = std::make_shared<std::set<std::string>>()](
          const Entry &expression, const ExpressionGraph &graph, std::size_t, const Scope &)
  {
    for (const std::string &doubt : graph.doubts)
      if (notify && told->insert(doubt).second)
        notify(warning("letter-case", {expression.place}, "{}: {}", expression.place, doubt));
  };
  return scope;
}

std::size_t Problem::n_wells() const
{
  return std::partition_point(points.begin(), points.end(), std::mem_fn(&PointSource::is_well)) -
         points.begin();
}

bool Problem::has_uniform_flow() const
{
  if (coordinates.has_radius() && !is_zero(coefficients.velocity[coordinates.radial]))
    return false;
  return std::none_of(coefficients.velocity.begin(), coefficients.velocity.end(),
                      std::mem_fn(&Field::varies_in_space));
}

Field compile_on_mesh(const Entry &expression, const Settings &settings,
                      const std::vector<Variable> &mesh_variables)
{
  Timeline timeline(settings.time);
  Field field = compile_expression(
      expression, make_scope(settings, mesh_variables, Regions(mesh_variables), timeline));
  if (field.varies_in_time)
    refuse(expression, "the mesh cannot depend on the time.");
  return field;
}

Problem make_problem(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups, const Notify &notify)
{
  const Regions regions(mesh_variables);
  using Role = Timeline::Role;
  Timeline timeline(settings.time);
  const Scope names =
      telling_doubts(make_scope(settings, mesh_variables, regions, timeline), notify);
  const Scope scope = timeline.watch(names, Role::data);
  const ParameterCompiler by_region = [&](const Entry &entry, const ComponentCompiler &compile)
  { return regions.compile(entry, scope.dim, compile); };
  const auto scalar = [&](const Entry &entry, Role role = Role::data)
  {
    const Scope own = timeline.watch(names, role);
    return by_region(entry, [&](const Entry &piece)
                     { return std::vector{compile_expression(piece, own)}; })[0];
  };

  const EquationSettings &equation = settings.equation;
  Problem problem;
  problem.coefficients = compile_coefficients(equation, scope, by_region);
  problem.source = scalar(equation.source);
  problem.coordinates = settings.mesh.coordinates;
  problem.conservative = equation.conservative;
  problem.points = compile_point_sources(equation, scope);
  problem.zones = compile_zones(equation, regions, scope);
  problem.initial_value = scalar(equation.initial_value, Role::initial_value);
  if (!equation.exact_solution.text.empty())
    problem.exact_solution = scalar(equation.exact_solution, Role::exact_solution);
  problem.boundary = Boundary(settings.boundary, mesh_parts, other_groups, scope);
  if (settings.mesh.coordinates.has_radius())
    problem.boundary.add_closed();
  problem.partition = compile_partition(settings, scope, by_region);
  problem.resistances = Resistances(settings.boundary.resistance, problem.boundary, scope);
  problem.interfaces = settings.boundary.interfaces;
  problem.regions = region_indicators(mesh_variables);
  problem.flow = compile_flow(settings.flow, problem.boundary, scope, by_region);
  problem.events = timeline.events();
  return problem;
}
} // namespace bmz
