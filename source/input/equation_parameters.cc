#include "sections.h"

#include <bmz/base/bytes.h>
#include <bmz/base/limits.h>
#include <bmz/input/input_file.h>
#include <bmz/input/lists.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

namespace bmz
{
namespace
{
/// An expression stays text until the mesh and the tables have given their variables.
Declaration::Read keep_in(Entry EquationSettings::*member)
{
  return [member](const Input &in, Settings &s) { s.equation.*member = in.entry; };
}

/// The text @p implied leaves no trace: see Trace::add_unless().
Declaration::AddTrace trace_of(Entry EquationSettings::*member, const char *implied = "")
{
  return [=](const Settings &s, Trace &trace)
  { trace.add_expression((s.equation.*member).text, implied); };
}

void read_diffusion(const Input &in, Settings &settings)
{
  settings.equation.diffusion = in.entry;
  if (in.is_auto())
    settings.equation.diffusion.text = in.parameters.mesh_facts.is_aquifer ? "0" : "1";
}

void read_tables(const Input &in, Settings &settings)
{
  for (const Entry &name : split_list(in.entry, ",;"))
    if (!unquote(name.text).empty())
      settings.equation.tables.push_back(in.input_file(name.text));
}

/// It is the contents that count, and not the paths.
void trace_tables(const Settings &settings, Trace &trace)
{
  for (const Entry &table : settings.equation.tables)
    trace.add_to("the tables", crc(read_file(table.text, table.place, limits::table_file_bytes)));
}

std::string save_tables(const Settings &settings, const std::string & /*written*/)
{
  std::string tables;
  for (const Entry &table : settings.equation.tables)
    tables += (tables.empty() ? "" : ", ") + absolute_prm_path(table.text);
  return tables;
}
} // namespace

std::vector<Declaration> equation_parameters()
{
  return {
      {"Capacity", "1",
       "m > 0 in m ∂u/∂t − div(D∇u) + a·∇u + cu = f, such as porosity times retardation, or "
       "density times specific heat. It is an expression in x, y and z, or a list by region such "
       "as `steel: 4; all: 1`. The entries below may also depend on t.",
       keep_in(&EquationSettings::capacity), trace_of(&EquationSettings::capacity, "1")},

      {"Diffusion", "auto",
       "D: a scalar ε ≥ 0, a diagonal `xx; yy[; zz]`, or a positive semidefinite tensor "
       "`xx; xy; yy` or `xx; xy; xz; yy; yz; zz`. `auto` is 0 in a MODFLOW model, and else 1.",
       read_diffusion, trace_of(&EquationSettings::diffusion),
       [](const Settings &s, const std::string &) { return s.equation.diffusion.text; }},

      {"Dispersivity", "",
       "The lengths `along; across`, which add αT |a| I + (αL − αT) a aᵀ/|a| to D. In 3D a third "
       "one may follow, for the vertical direction z. In 1D the first will do.",
       keep_in(&EquationSettings::dispersivity), trace_of(&EquationSettings::dispersivity)},

      {"Partition", "1",
       "K > 0 by region, as in `membrane: 4; all: 1`. Between regions it is u/K that is "
       "continuous.",
       keep_in(&EquationSettings::partition), trace_of(&EquationSettings::partition, "1")},

      {"Velocity", "0",
       "The velocity a, with its components separated by `;`, as in `1; 0.5`. A single `0` is no "
       "flow.",
       keep_in(&EquationSettings::velocity), trace_of(&EquationSettings::velocity)},

      {"Reaction", "0", "The reaction coefficient c.", keep_in(&EquationSettings::reaction),
       trace_of(&EquationSettings::reaction)},

      {"Source", "0", "The source f.", keep_in(&EquationSettings::source),
       trace_of(&EquationSettings::source)},

      {"Reactions", "",
       "Reactions among the Species, as in `A + 2 B -> C: k*A*B^2; C -> : 0.1*C`. A rate is for a "
       "unit of the whole volume, and may be negative.",
       keep_in(&EquationSettings::reactions), trace_of(&EquationSettings::reactions)},

      {"Storage", "",
       "What a unit of volume holds of a species, such as `c + 2*c^0.7`. It may name the other "
       "species too, and must rise with its own. Empty is Capacity times the species.",
       keep_in(&EquationSettings::storage), trace_of(&EquationSettings::storage)},

      {"Mobile", "true",
       "`false` keeps a species in its place: it has no flow, no diffusion, no wells and no "
       "boundary conditions.",
       [](const Input &in, Settings &s) { s.equation.is_mobile = read_bool(in.entry); },
       [](const Settings &s, Trace &trace) { trace.add_unless(s.equation.is_mobile, true); }},

      {"Initial value", "0", "The solution at t = 0.", keep_in(&EquationSettings::initial_value),
       trace_of(&EquationSettings::initial_value)},

      {"Exact solution", "", "If it is given, the run reports the norms of the error.",
       keep_in(&EquationSettings::exact_solution), no_trace},

      {"Form", "advective",
       "`advective` has the term a·∇u. `conservative` has div(au) in its place, and so keeps the "
       "mass in a flow with divergence.",
       [](const Input &in, Settings &s)
       {
         s.equation.conservative =
             read_choice<bool>(in.entry, {{"advective", false}, {"conservative", true}});
       },
       [](const Settings &s, Trace &trace) { trace.add_unless(s.equation.conservative, false); }},

      {"Point sources", "",
       "Sources at points, as `x, y: rate` or `x, y, z: rate`, separated by `;`. The rate is what "
       "the source adds to the integral per time, and may depend on t.",
       keep_in(&EquationSettings::point_sources), trace_of(&EquationSettings::point_sources)},

      {"Wells", "",
       "Wells, as `x, y: flow, value` or `x, y, z: flow, value`, separated by `;`. A positive flow "
       "adds flow × value. A negative one draws the local u, and needs no value. Both may depend "
       "on t. A well does not change Velocity.",
       keep_in(&EquationSettings::wells), trace_of(&EquationSettings::wells)},

      {"Fixed values", "",
       "Regions in which u is held, as `regions: value`, separated by `;`. With `value, condition` "
       "it is held only while that condition on t is met. This needs the method `dg`.",
       keep_in(&EquationSettings::fixed_values), trace_of(&EquationSettings::fixed_values)},

      {"Loading", "",
       "Regions that gain mass, as `regions: rate`, separated by `;`. The rate is for each whole "
       "region, and may depend on t. This needs the method `dg`.",
       keep_in(&EquationSettings::loading), trace_of(&EquationSettings::loading)},

      {"Tables", "",
       "CSV files, relative to the parameter file and separated by `,`. Each column other than x, "
       "y, z and t becomes a variable of that name.",
       read_tables, trace_tables, save_tables, Declaration::Kind::path}};
}
} // namespace bmz
