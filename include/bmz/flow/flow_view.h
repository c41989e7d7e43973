#pragma once

#include <bmz/flow/flow_state.h>
#include <bmz/problem/problem.h>

#include <deque>

namespace bmz
{
/// Shows the flows of a few times as Fields. They give the nearest of those times, and take only
/// Samples that name their cells.
class FlowView
{
public:
  /// Puts fields in the place of the @p problem's velocity and head, and adds what the recharge
  /// draws to its reaction. The view must outlive them.
  void show_in(Problem &problem, bool varies_in_time);

  /// Forgets all flows. The next ones belong to these @p cells, which must outlive them.
  void reset(const LocalMesh &cells);
  /// Forgets the oldest flow if there are too many.
  void add(FlowState state);
  /// Whether it has the flow of just this @p time. That is then the newest.
  bool renew(double time);

  static constexpr std::size_t most_states = 6;

private:
  const FlowState &nearest(const Samples &samples) const;
  const std::vector<Point> &velocities(const Samples &samples);
  Field with_draw(const Field &reaction, const Field &recharge) const;

  const LocalMesh *mesh = nullptr;
  std::deque<FlowState> states;

  /// The last samples, since each component asks for the same.
  struct
  {
    const FlowState *state = nullptr;
    std::vector<int> cells;
    std::vector<Point> points, velocities;
  } last;
};
} // namespace bmz
