#include "sections.h"

#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <algorithm>

namespace bmz
{
namespace
{
void read_model(const Input &in, Settings &settings)
{
  settings.flow.model_place = in.entry.place;
  settings.flow.model = read_choice<FlowModel>(in.entry, {{"given", FlowModel::given},
                                                          {"conserved", FlowModel::conserved},
                                                          {"darcy", FlowModel::darcy}});
  const Entry &velocity = settings.equation.velocity;
  const std::vector<Entry> components = split_list(velocity, ";");
  if (settings.flow.model == FlowModel::darcy &&
      std::any_of(components.begin(), components.end(),
                  [](const Entry &component) { return to_number(trim(component.text)) != 0.0; }))
    refuse(velocity, "Flow/Model = darcy computes the velocity, so it cannot be given too. Leave "
                     "it out, or set Flow/Model = conserved.");
}

/// An expression or a list that one @p model reads, or without one, both that compute a flow.
Declaration datum(Entry FlowSettings::*member, const std::optional<FlowModel> model,
                  const char *name, const char *default_value, const char *meaning,
                  const Declaration::Kind kind = Declaration::Kind::plain)
{
  const auto read = [=](const Input &in, Settings &s)
  {
    s.flow.*member = in.entry;
    const bool is_used = model ? s.flow.model == model : s.flow.model != FlowModel::given;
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
      {"Model", "given",
       "`given` takes Equation/Velocity as it is. `conserved` corrects it until every cell "
       "balances. `darcy` computes a = −K∇h from the entries below.",
       read_model,
       [](const Settings &s, Trace &trace) { trace.add_unless(s.flow.model, FlowModel::given); }},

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

      datum(&FlowSettings::recharge, std::nullopt, "Recharge", "0",
            "For `conserved` and `darcy`: div a away from the wells. This water carries u = 0 in, "
            "and the local u out.")};
}
} // namespace bmz
