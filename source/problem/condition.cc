#include <bmz/base/enclosure.h>
#include <bmz/input/lists.h>
#include <bmz/problem/condition.h>
#include <bmz/problem/partition.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
Field negated(const Field &field)
{
  if (field.constant)
    return constant_field(0 - *field.constant, field.place);
  Field result = field;
  result.evaluate = [field](const Samples &samples, double *values)
  {
    field.evaluate(samples, values);
    std::transform(values, values + samples.size, values, std::negate<>());
  };
  result.enclose = [field](const Samples &corners)
  {
    Enclosure enclosure = enclose(field, corners);
    enclosure.low = -std::exchange(enclosure.high, -enclosure.low);
    return enclosure;
  };
  return result;
}
} // namespace

// The total flux is a·n u − ε ∂u/∂n. So for the user's g, the two conditions on it read:
//
//     Open:  ε ∂u/∂n + max(−a·n, 0) u = max(−a·n, 0) g
//     Flux:  ε ∂u/∂n − a·n u = −g

double Condition::weight(const ConditionData data, const double outflow) const
{
  if (kind == ConditionKind::open)
    return std::max(-outflow, 0.0);
  return kind == ConditionKind::flux && data == &Condition::alpha ? -outflow : 1;
}

Condition FacingCondition::make(const Field &first, const Field &last) const
{
  Condition condition{kind, kind == ConditionKind::flux ? negated(last) : last, first};
  if (kind != ConditionKind::robin)
    condition.alpha = constant_field(condition.follows_flow() ? 1 : 0, last.place);
  else
    condition.alpha = times_partition(condition.alpha, partition);
  if (kind == ConditionKind::dirichlet || kind == ConditionKind::open)
    condition.value = over_partition(condition.value, partition);
  return condition;
}

void FacingCondition::divide_by(const Field &divisor)
{
  partition = divisor;
  by_normal.clear();
}

FacingCondition::FacingCondition(const ConditionKind kind, const Entry &data, const Scope &scope)
    : kind(kind)
{
  for (const Entry &expression :
       kind == ConditionKind::robin ? split_components(data, 2, "α, g") : std::vector{data})
    fields.emplace_back(expression, scope);
}

Condition FacingCondition::any() const
{
  Condition condition = make(fields.front().any(), fields.back().any());
  condition.uses_normal = fields.front().uses_normal() || fields.back().uses_normal();
  return condition;
}

const Condition &FacingCondition::facing(const Point &normal) const
{
  if (const auto known = by_normal.find(normal); known != by_normal.end())
    return known->second;
  return by_normal
      .emplace(normal, make(fields.front().facing(normal), fields.back().facing(normal)))
      .first->second;
}
} // namespace bmz
