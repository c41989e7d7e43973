#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/flow_data.h>
#include <bmz/problem/part_list.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
using FlowKind = FlowCondition::Kind;

/// Gives the @p condition to the parts that the @p labels of a @p list name.
void assign(const FlowCondition &condition, const std::vector<std::string> &labels,
            const Entry &list, const Boundary &boundary, FlowData &flow)
{
  const auto index = static_cast<int>(flow.conditions.size());
  flow.conditions.push_back(condition);
  for (const std::string &label : labels)
  {
    const auto take = [&](int &slot)
    {
      if (slot > 0 && flow.conditions[slot].kind != condition.kind)
        refuse(list,
               fmt::format("{} also has a head. Give it the one or the other.", in_quotes(label)));
      slot = index;
    };
    for (const int part : boundary.outer_parts_called(label, list))
    {
      if (boundary.periodic_side({part}))
        refuse(list, fmt::format("the part {} is in Boundary/Periodic, so it is no boundary of the "
                                 "flow either.",
                                 in_quotes(label)));
      take(flow.condition_of_part[part]);
    }
    if (same_name(label, "all"))
      take(flow.condition_of_rest);
  }
}

void compile_darcy(const FlowSettings &settings, const Boundary &boundary, const Scope &scope,
                   const ParameterCompiler &compile, FlowData &flow)
{
  flow.resistances = Resistances(settings.resistance, boundary, scope);
  flow.conductivity = compile_conductivity(settings.conductivity, scope, compile);
  const std::vector<Field> &tensor = flow.conductivity.tensor;
  if (flow.conductivity.scalar.varies_in_time ||
      std::any_of(tensor.begin(), tensor.end(), std::mem_fn(&Field::varies_in_time)))
    refuse(settings.conductivity, "the conductivity cannot depend on the time.");
  for (const auto &[labels, body] : split_labeled(settings.head, "parts: h"))
    assign({FlowKind::head, FacingField(body, scope)}, labels, settings.head, boundary, flow);
  for (const auto &[labels, body] : split_labeled(settings.discharge, "parts: q"))
    assign({FlowKind::discharge, FacingField(body, scope)}, labels, settings.discharge, boundary,
           flow);
}
} // namespace

const FlowCondition &FlowData::condition(const std::vector<int> &parts) const
{
  int index = -1;
  for (const int part : parts)
    index = std::max(index, condition_of_part[part]);
  return conditions[index < 0 ? condition_of_rest : index];
}

std::vector<const Field *> FlowData::forcing() const
{
  std::vector<const Field *> fields = {&recharge};
  for (const FlowCondition &entry : conditions)
    if (entry.value)
      fields.push_back(&entry.value->any());
  return fields;
}

FlowData compile_flow(const FlowSettings &settings, const Boundary &boundary, const Scope &scope,
                      const ParameterCompiler &compile)
{
  FlowData flow;
  flow.model = settings.model;
  if (flow.model == FlowModel::given || flow.model == FlowModel::stored)
    return flow;
  flow.recharge = compile(settings.recharge, [&](const Entry &piece)
                          { return std::vector{compile_expression(piece, scope)}; })[0];
  flow.condition_of_part.assign(boundary.part_names().size(), -1);
  flow.conditions.push_back({flow.model == FlowModel::darcy ? FlowKind::closed : FlowKind::open});
  // Only a closed wall makes an interface a boundary of the flow.
  flow.conditions.push_back({FlowKind::closed});
  for (std::size_t part = 0; part < flow.condition_of_part.size(); ++part)
    if (boundary.kind_of(static_cast<int>(part)) != PartName::Kind::boundary)
      flow.condition_of_part[part] = 1;
  if (flow.model == FlowModel::darcy)
    compile_darcy(settings, boundary, scope, compile, flow);
  else
  {
    std::vector<Entry> names = split_list(settings.closed, ",;");
    for (Entry &name : names)
      name.text = std::string(unquote(name.text));
    std::vector<std::string> labels;
    for (const Entry &name : resolve_parts(names, boundary))
      labels.push_back(name.text);
    assign({FlowKind::closed}, labels, settings.closed, boundary, flow);
  }
  return flow;
}
} // namespace bmz
