#pragma once

#include <bmz/equation/conductivity.h>
#include <bmz/problem/resistances.h>

namespace bmz
{
/// What a flow model demands on a boundary face.
struct FlowCondition
{
  enum class Kind
  {
    closed,
    /// The given velocity holds, but for its correction.
    open,
    head,
    discharge
  };
  Kind kind = Kind::closed;
  /// The head, or the outward a·n.
  std::optional<FacingField> value{};
};

/// The data of the subsection Flow.
struct FlowData
{
  FlowModel model = FlowModel::given;
  Conductivity conductivity;
  Field recharge = constant_field(0, "Flow/Recharge");
  /// If set, `conserved` starts from these flows out of a coarse cell, through its side with this
  /// center, at a time.
  std::function<double(std::uint32_t, const Point &, double)> stored{};
  Resistances resistances;

  /// Where a face lies in several parts, the one with the higher index wins.
  std::vector<FlowCondition> conditions;
  /// Indices into those: for each of the Boundary's parts, or -1, and for the other faces.
  std::vector<int> condition_of_part;
  int condition_of_rest = 0;

  /// Of a face that lies in these @p parts.
  const FlowCondition &condition(const std::vector<int> &parts) const;
  /// Whether a computed flow cannot cross such a face.
  bool closes(const std::vector<int> &parts) const
  {
    return !conditions.empty() && condition(parts).kind == FlowCondition::Kind::closed;
  }
  /// The recharge, the heads and the discharges.
  std::vector<const Field *> forcing() const;
};

/// Throws InputError.
FlowData compile_flow(const FlowSettings &settings, const Boundary &boundary, const Scope &scope,
                      const ParameterCompiler &compile);
} // namespace bmz
