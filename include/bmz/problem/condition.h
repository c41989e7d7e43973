#pragma once

#include <bmz/input/boundary_settings.h>
#include <bmz/problem/facing_field.h>

namespace bmz
{
struct Condition;

/// Condition::value or Condition::alpha.
using ConditionData = Field Condition::*;

/// u = g on a Dirichlet face, and ε ∂u/∂n + α u = g on any other. There α and g are `alpha` and
/// `value`, each times its weight().
struct Condition
{
  ConditionKind kind = ConditionKind::dirichlet;
  Field value;
  Field alpha;
  /// If so, only the Boundary's condition for a given normal can be evaluated.
  bool uses_normal = false;

  /// Whether a weight depends on the flow.
  bool follows_flow() const { return kind == ConditionKind::open || kind == ConditionKind::flux; }

  /// The factor of the @p data where a·n is the @p outflow.
  double weight(ConditionData data, double outflow) const;
};

/// One entry of a list of conditions.
class FacingCondition
{
public:
  /// Throws InputError.
  FacingCondition(ConditionKind kind, const Entry &data, const Scope &scope);

  /// These two are as in FacingField.
  Condition any() const;
  const Condition &facing(const Point &normal) const;

  /// Makes it the condition for u over a @p divisor, whose flux is that of u.
  void divide_by(const Field &divisor);

private:
  Condition make(const Field &first, const Field &last) const;

  ConditionKind kind;
  /// g alone, or Robin's α and g.
  std::vector<FacingField> fields;
  Field partition = constant_field(1, "");
  mutable std::map<Point, Condition> by_normal;
};
} // namespace bmz
