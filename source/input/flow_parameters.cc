#include "sections.h"

#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// What Flow/Model calls them, in their order.
constexpr std::array<const char *, 4> flow_model_names = {"given", "conserved", "darcy", "stored"};

void read_model(const Input &in, Settings &settings)
{
  const Entry &velocity = settings.equation.velocity;
  const bool takes_stored =
      !in.parameters.mesh_facts.flow_times.empty() && in.other("Equation/Velocity").order == 0;
  std::vector<std::pair<std::string, FlowModel>> choices = {
      {"auto", takes_stored ? FlowModel::stored : FlowModel::given}};
  for (std::size_t k = 0; k < flow_model_names.size(); ++k)
    choices.emplace_back(flow_model_names[k], static_cast<FlowModel>(k));
  const FlowModel model = settings.flow.model = read_choice(in.entry, choices);
  settings.flow.model_place = in.entry.place;
  const std::vector<Entry> components = split_list(velocity, ";");
  if ((model == FlowModel::darcy || model == FlowModel::stored) &&
      std::any_of(components.begin(), components.end(),
                  [](const Entry &component) { return to_number(trim(component.text)) != 0.0; }))
    refuse(velocity, fmt::format("Flow/Model = {} the velocity, so it cannot be given too. Leave "
                                 "it out, or set Flow/Model = conserved.",
                                 model == FlowModel::darcy ? "darcy computes" : "stored reads"));
}

void read_times(const Input &in, Settings &settings)
{
  using Kind = TimeChoice::Kind;
  TimeChoice &times = settings.flow.times;
  if (split_list(in.entry, ",").size() != 2)
  {
    times.kind = read_choice<Kind>(
        in.entry, {{"auto", Kind::automatic}, {"latest", Kind::latest}, {"all", Kind::all}});
    return;
  }
  const std::vector<Entry> ends = split_components(in.entry, 2, "first, last");
  times = {Kind::between, evaluate_constant(ends[0], in.constants),
           evaluate_constant(ends[1], in.constants)};
  if (times.first > times.last)
    refuse(in.entry,
           fmt::format("the first time, {}, lies after the last, {}.", times.first, times.last));
}

/// An expression or a list that one @p model reads, or without one, both that compute a flow.
Declaration datum(Entry FlowSettings::*member, const std::optional<FlowModel> model,
                  const char *name, const char *default_value, const char *meaning,
                  const Declaration::Kind kind = Declaration::Kind::plain)
{
  const auto read = [=](const Input &in, Settings &s)
  {
    s.flow.*member = in.entry;
    const bool is_used =
        model ? s.flow.model == model
              : s.flow.model == FlowModel::conserved || s.flow.model == FlowModel::darcy;
    if (!is_used && in.entry.text != default_value)
      s.flow.unused.push_back({!model                      ? "conserved or darcy"
                               : model == FlowModel::darcy ? "darcy"
                                                           : "conserved",
                               in.entry.place});
  };
  const auto add_trace = [=](const Settings &s, Trace &trace)
  { trace.add_expression(std::string(unquote((s.flow.*member).text)), default_value); };
  return {name, default_value, meaning, read, add_trace, {}, kind};
}
} // namespace

std::vector<Declaration> flow_parameters()
{
  return {
      {"Model", "auto",
       "`given` takes Equation/Velocity as it is. `conserved` corrects it until every cell "
       "balances. `darcy` computes a = −K∇h from the entries below. `stored` takes the flows "
       "through the faces from an OpenFOAM case or a MODFLOW model. `auto` is `stored` if "
       "Mesh/File has such flows and no Velocity is set, and else `given`.",
       read_model,
       [](const Settings &s, Trace &trace) { trace.add_unless(s.flow.model, FlowModel::given); },
       [](const Settings &s, const std::string &)
       { return flow_model_names[static_cast<std::size_t>(s.flow.model)]; }},

      // The flow's checksum is a part of the mesh's.
      {"Times", "auto",
       "Which stored flows are taken: `latest`, `all`, or `first, last` in the files' own time. "
       "`auto` is `latest` for OpenFOAM and `all` for MODFLOW.",
       read_times, no_trace},

      {"Cycle", "false", "Whether a series of stored flows repeats after its last time.",
       [](const Input &in, Settings &s) { s.flow.is_cycle = read_bool(in.entry); },
       [](const Settings &s, Trace &trace) { trace.add_unless(s.flow.is_cycle, false); }},

      datum(&FlowSettings::closed, FlowModel::conserved, "Closed", "",
            "For `conserved`: the parts that nothing crosses, separated by `,`, or `all`. The "
            "correction may change the flow through the others.",
            Declaration::Kind::parts),

      datum(&FlowSettings::conductivity, FlowModel::darcy, "Conductivity", "1",
            "For `darcy`: K, written like Equation/Diffusion. It must be positive definite, and is "
            "taken at each cell's center."),

      datum(&FlowSettings::head, FlowModel::darcy, "Head", "",
            "For `darcy`: the head h, as `parts: h`, separated by `;`."),

      datum(&FlowSettings::discharge, FlowModel::darcy, "Discharge", "",
            "For `darcy`: the outward a·n, as `parts: q`, separated by `;`. A part with neither a "
            "head nor a discharge is closed."),

      datum(&FlowSettings::resistance, FlowModel::darcy, "Resistance", "",
            "For `darcy`: as `interfaces: r`, separated by `;`. Across each, the head falls by r "
            "times a·n. That is a barrier's thickness over its conductivity, up to `inf`."),

      datum(&FlowSettings::recharge, std::nullopt, "Recharge", "0",
            "For `conserved` and `darcy`: div a away from the wells. This water carries u = 0 in, "
            "and the local u out.")};
}
} // namespace bmz
