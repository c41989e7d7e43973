#include <bmz/input/expression_graph.h>
#include <bmz/input/text.h>
#include <bmz/problem/facing_field.h>

#include <algorithm>
#include <stdexcept>

namespace bmz
{
namespace
{
const char *const place = "the outward normal";

/// Appends the normal's components to the variables, as the fields that @p component gives.
Scope with_normal(Scope scope, const std::function<Field(int)> &component)
{
  for (int d = 0; d < scope.dim; ++d)
  {
    const std::string name = {'n', "xyz"[d]};
    if (std::none_of(scope.variables.begin(), scope.variables.end(),
                     [&](const Variable &variable) { return lower_case(variable.name) == name; }))
      scope.variables.push_back({name, component(d)});
  }
  return scope;
}

Field unknown_component(int /*d*/)
{
  return {[](const Samples &, double *) { throw std::logic_error("The normal needs a face."); },
          true, false, std::nullopt, place};
}

bool uses_variable_from(const std::size_t first, const Entry &expression, const Scope &scope)
{
  ExpressionGraph graph;
  const ExpressionGraph::Id root = parse_expression(expression, scope, graph);
  for (ExpressionGraph::Id id = 0; id <= root; ++id)
    if (graph[id].kind == ExpressionGraph::Kind::variable && graph[id].index >= first)
      return true;
  return false;
}
} // namespace

FacingField::FacingField(const Entry &expression, const Scope &scope) : expression(expression)
{
  const Scope wider = with_normal(scope, unknown_component);
  general = compile_expression(expression, wider);
  if (uses_variable_from(scope.variables.size(), expression, wider))
    own_scope = std::make_shared<const Scope>(Scope{scope.dim, scope.variables});
}

const Field &FacingField::facing(const Point &normal) const
{
  if (!uses_normal())
    return general;
  if (const auto known = by_normal.find(normal); known != by_normal.end())
    return known->second;
  const Scope scope =
      with_normal(*own_scope, [&](const int d) { return constant_field(normal[d], place); });
  return by_normal.emplace(normal, compile_expression(expression, scope)).first->second;
}
} // namespace bmz
