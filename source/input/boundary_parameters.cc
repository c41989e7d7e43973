#include "sections.h"

#include <bmz/input/values.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
/// A list of conditions of one @p kind. Where lists overlap the later one wins, so their order
/// counts, and they share one part of the fingerprint.
Declaration conditions(ConditionKind kind, std::string_view name, std::string_view meaning)
{
  const auto read = [kind](const Input &in, Settings &settings)
  {
    if (!in.entry.text.empty())
      settings.boundary.conditions.emplace_back(kind, in.entry);
  };
  const auto add_trace = [kind](const Settings &settings, Trace &trace)
  {
    // The list that was written first speaks for all.
    const auto &lists = settings.boundary.conditions;
    if (!lists.empty() && lists.front().first == kind)
      for (const auto &[its_kind, list] : lists)
        trace.add_expression_to("the boundary conditions",
                                fmt::format("{}|{}|", static_cast<int>(its_kind), list.text));
  };
  return {name, "", meaning, read, add_trace, {}, Declaration::Kind::ordered};
}
} // namespace

std::vector<Declaration> boundary_parameters()
{
  return {
      {"Parts", "",
       "New parts, as `name: condition`, separated by `;`. Each takes the faces whose center meets "
       "its condition away from the parts that they were in. All expressions of this section may "
       "use "
       "the outward normal nx, ny, nz.",
       [](const Input &in, Settings &s) { s.boundary.parts = in.entry; },
       [](const Settings &s, Trace &trace) { trace.add_expression(s.boundary.parts.text); }},

      conditions(
          ConditionKind::dirichlet, "Dirichlet",
          "u = g, as `parts: g`, separated by `;`. A part is `left`, `right`, `bottom`, `top`, "
          "`front`, `back`, `notch`, a Gmsh physical name or number, a name from Parts, or `all` "
          "for the faces that no other entry names. Where entries meet or overlap, the later one "
          "wins."),

      conditions(ConditionKind::neumann, "Neumann",
                 "ε ∂u/∂n = g, with n pointing outward, as `parts: g`, separated by `;`."),

      conditions(ConditionKind::robin, "Robin",
                 "ε ∂u/∂n + α u = g, as `parts: α, g`, separated by `;`."),

      conditions(ConditionKind::open, "Open",
                 "Danckwerts' condition, as `parts: g`, separated by `;`. The total flux is a·n g "
                 "where the flow enters, and a·n u where it leaves."),

      conditions(ConditionKind::flux, "Flux",
                 "The total outward flux (au − ε∇u)·n = g, as `parts: g`, separated by `;`. With "
                 "g = 0 a wall is closed, even if the velocity points through it."),

      {"Wall reactions", "",
       "Reactions on the boundary, as `parts: A -> B: rate`, separated by `;`. A rate is for a "
       "unit of area, and acts on top of the part's flux condition.",
       [](const Input &in, Settings &s) { s.boundary.wall_reactions = in.entry; },
       [](const Settings &s, Trace &trace)
       { trace.add_expression(s.boundary.wall_reactions.text); }},

      {"Periodic", "",
       "Pairs of parts that are joined, as in `left: right; bottom: top`. A shift or a rotation "
       "must take the "
       "one part onto the other, vertex by vertex.",
       [](const Input &in, Settings &s) { s.boundary.periodic = in.entry; },
       [](const Settings &s, Trace &trace) { trace.add_expression(s.boundary.periodic.text); }},

      {"Interfaces", "",
       "The faces between two regions, as `name: region, region`, separated by `;`. A positive "
       "flux runs from the first region to the second.",
       [](const Input &in, Settings &s) { s.boundary.interfaces = in.entry; },
       [](const Settings &s, Trace &trace) { trace.add_expression(s.boundary.interfaces.text); }},

      {"Inner surfaces", "auto",
       "`on` makes an interface of each named line or surface inside a mesh file that has no "
       "Dirichlet value, and `off` leaves them out. `auto` is `on`, unless the mesh adapts.",
       [](const Input &in, Settings &s)
       {
         s.boundary.takes_inner_surfaces =
             read_choice<bool>(in.entry, {{"auto", true}, {"on", true}, {"off", false}});
       },
       no_trace},

      {"Resistance", "",
       "As `interfaces: r`, separated by `;`. Across each, u/K falls by r times the flux that the "
       "flow does not carry. `inf` makes a thin closed wall, also for a computed flow.",
       [](const Input &in, Settings &s) { s.boundary.resistance = in.entry; },
       [](const Settings &s, Trace &trace) { trace.add_expression(s.boundary.resistance.text); }}};
}
} // namespace bmz
