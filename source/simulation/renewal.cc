#include "renewal.h"

#include <bmz/input/declarations.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <fmt/format.h>

namespace bmz
{
namespace
{
/// The @p settings with only the shape of their loads: no values, but the same kinds of conditions
/// on the same parts.
Settings without_loads(Settings settings)
{
  EquationSettings &equation = settings.equation;
  for (Entry *entry : {&equation.source, &equation.initial_value, &equation.exact_solution})
    entry->text.clear();
  for (auto &[kind, list] : settings.boundary.conditions)
  {
    std::string shape;
    for (const auto &[parts, body] : split_labeled(list, "parts: value"))
      shape += fmt::format("{}: {};", fmt::join(parts, ","),
                           kind == ConditionKind::robin ? split_components(body, 2, "α, g")[0].text
                                                        : "0");
    list.text = shape;
  }
  return settings;
}

/// Those that the space and the flow depend on, but for the wall layers.
Settings without_coefficients(Settings settings)
{
  EquationSettings &equation = settings.equation;
  for (Entry *entry : {&equation.capacity, &equation.diffusion, &equation.dispersivity,
                       &equation.reaction, &equation.point_sources})
    entry->text.clear();
  settings.boundary.conditions.clear();
  settings.time.scheme = Scheme::tr_bdf2;
  settings.time.step = settings.time.tolerance = 0;
  return settings;
}

bool have_same_trace(const Settings &a, const Settings &b)
{
  return trace_parameters(a).finish() == trace_parameters(b).finish();
}
} // namespace

Renewal renewal_for(const Model &before, const Model &after)
{
  const Settings old = without_loads(before.settings), next = without_loads(after.settings);
  if (next.adaptivity.is_on() ||
      !have_same_trace(without_coefficients(old), without_coefficients(next)))
    return Renewal::everything;
  // Bubbles that change in time remember the last run.
  const bool has_same_matrix =
      have_same_trace(old, next) && !after.problem.coefficients.vary_in_time() &&
      old.time.end_time == next.time.end_time && old.time.stops == next.time.stops;
  return has_same_matrix ? Renewal::loads : Renewal::matrices;
}
} // namespace bmz
