#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/input_file.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/problem.h>
#include <bmz/problem/regions.h>
#include <bmz/problem/table.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
Scope make_scope(const Settings &settings, const std::vector<Variable> &mesh_variables,
                 const Regions &regions)
{
  Scope scope{settings.dim, {}};
  for (const auto &[name, value] : settings.constants)
    scope.variables.push_back({name, constant_field(value, "Constants")});
  for (const auto &[path, place] : settings.equation.tables)
  {
    const Sheet sheet = read_sheet(read_file(path, place, limits::table_file_bytes), path);
    for (Variable &column : table_variables(sheet, settings.dim))
      scope.variables.push_back(std::move(column));
  }
  for (const Variable &variable : mesh_variables)
    scope.variables.push_back({to_identifier(variable.name), variable.field});
  regions.add_indicators(scope);
  return scope;
}

Field compile_diffusion(const Entry &expression, const Scope &scope)
{
  Field field = compile_expression(expression, scope);
  if (field.constant.value_or(0) < 0)
    refuse(expression, fmt::format("the diffusion must not be negative, but it is {}.",
                                   field.constant.value_or(0)));
  if (field.constant)
    return field;
  field.evaluate = [unchecked = field, dim = scope.dim](const Samples &samples, double *values)
  {
    unchecked.evaluate(samples, values);
    for (std::size_t i = 0; i < samples.size; ++i)
      if (values[i] < 0)
        throw InputError(fmt::format("{}: the diffusion must not be negative, but it is {} at {}.",
                                     unchecked.place, values[i],
                                     describe_sample(samples, i, dim, unchecked.varies_in_time)));
  };
  return field;
}

std::vector<Field> compile_velocity(const Entry &vector, const Scope &scope)
{
  const auto dim = static_cast<std::size_t>(scope.dim);
  if (to_number(vector.text) == 0.0)
    return std::vector<Field>(dim, constant_field(0, vector.place));
  std::vector<Field> components;
  for (const Entry &component : split_components(vector, dim, dim == 2 ? "ax; ay" : "ax; ay; az"))
    components.push_back(compile_expression(component, scope));
  return components;
}
} // namespace

Problem make_problem(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups)
{
  const Regions regions(mesh_variables);
  const Scope scope = make_scope(settings, mesh_variables, regions);
  const auto scalar = [&](const Entry &entry, Field (*compile)(const Entry &, const Scope &))
  {
    return regions.compile(entry, scope.dim,
                           [&](const Entry &piece)
                           { return std::vector{compile(piece, scope)}; })[0];
  };

  const EquationSettings &equation = settings.equation;
  Problem problem;
  problem.diffusion = scalar(equation.diffusion, compile_diffusion);
  problem.velocity =
      regions.compile(equation.velocity, scope.dim,
                      [&](const Entry &piece) { return compile_velocity(piece, scope); });
  problem.reaction = scalar(equation.reaction, compile_expression);
  problem.source = scalar(equation.source, compile_expression);
  problem.initial_value = scalar(equation.initial_value, compile_expression);
  if (!equation.exact_solution.text.empty())
    problem.exact_solution = scalar(equation.exact_solution, compile_expression);
  problem.boundary = Boundary(settings.boundary, mesh_parts, other_groups, scope);
  return problem;
}
} // namespace bmz
