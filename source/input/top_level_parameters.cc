#include "sections.h"

namespace bmz
{
std::vector<Declaration> top_level_parameters()
{
  return {{"Dimension", "auto",
           "The dimension of space: `1`, `2` or `3`. `auto` is that of the mesh file, and else 2. "
           "A mesh that is one cell thick counts as 2D.",
           [](const Input &in, Settings &s) {
             s.dim = in.is_auto() ? in.parameters.mesh_facts.dim
                                  : static_cast<int>(in.whole_number(1, 3));
           },
           [](const Settings &s, Trace &trace) { trace.add(s.dim); },
           [](const Settings &s, const std::string &) { return std::to_string(s.dim); }},

          {"Constants", "",
           "Names for every expression and number, as in `eps = 1e-6, k = 2*pi/3`. A value is an "
           "expression, and may use the constants before it.",
           [](const Input &in, Settings &s)
           {
             for (const Variable &constant : in.constants.variables)
               s.constants.emplace_back(constant.name, constant.field.constant.value_or(0));
           },
           [](const Settings &s, Trace &trace)
           {
             for (const auto &[name, value] : s.constants)
               trace.add_constant(name, value);
           }},

          // Parameters::settings() reads them, once it has all that they share.
          {"Species", "",
           "The names of several fields, such as `A, B, C`. Empty is a single field. `subsection "
           "Species A` holds what differs for A, in subsections Equation, Boundary and Method.",
           [](const Input &, Settings &) {},
           [](const Settings &s, Trace &trace)
           {
             for (const Settings &own : s.species)
               trace.add(own.name.text + ",");
           }}};
}
} // namespace bmz
