#pragma once

#include <bmz/flow/flow_state.h>
#include <bmz/problem/problem.h>

#include <vector>

namespace bmz
{
/// Shows the values of a flow as Fields, for as long as somebody holds them. The equation is only
/// ever assembled at their times. A diagnosis at another time gets the nearest.
class FlowView
{
public:
  /// Puts fields like the one @p shown in the place of the @p problem's velocity and head, and adds
  /// what the recharge extracts to its reaction. The view and the @p cells must outlive them.
  void show_in(const LocalMesh &cells, Field shown, Problem &problem);

  void add(const FlowValue &value);
  /// That of a value with this @p phase, or null.
  std::shared_ptr<const FlowState> held_state(const Phase &phase) const;

private:
  /// Null if none is held.
  const FlowState *nearest(double time) const;
  const FlowState &state_for(const Samples &samples) const;
  const std::vector<Point> &velocities(const Samples &samples);
  Field with_extraction(const Field &reaction, const Field &recharge) const;

  const LocalMesh *mesh = nullptr;
  /// With its time, which can be read without a lock.
  struct Reference
  {
    double time;
    std::weak_ptr<const FlowAtTime> value;
  };
  std::vector<Reference> values;

  /// The last samples, since each component asks for the same.
  struct
  {
    const FlowState *state = nullptr;
    std::vector<int> cells;
    std::vector<Point> points, velocities;
  } last;
};
} // namespace bmz
