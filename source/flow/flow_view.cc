#include <bmz/flow/flow_view.h>

#include <algorithm>
#include <stdexcept>

namespace bmz
{
void FlowView::reset(const LocalMesh &cells)
{
  mesh = &cells;
  states.clear();
  last.state = nullptr;
}

void FlowView::add(FlowState state)
{
  if (states.size() == most_states)
    states.pop_front();
  states.push_back(std::move(state));
  last.state = nullptr;
}

bool FlowView::renew(const double time)
{
  const auto state = std::find_if(states.begin(), states.end(),
                                  [time](const FlowState &known) { return known.time == time; });
  if (state == states.end())
    return false;
  std::rotate(state, state + 1, states.end());
  last.state = nullptr;
  return true;
}

const FlowState &FlowView::nearest(const Samples &samples) const
{
  if (samples.cells == nullptr || states.empty())
    throw std::logic_error("The computed flow is asked for outside its cells.");
  return *std::min_element(
      states.begin(), states.end(),
      [&](const FlowState &a, const FlowState &b)
      { return std::abs(a.time - samples.time) < std::abs(b.time - samples.time); });
}

const std::vector<Point> &FlowView::velocities(const Samples &samples)
{
  const FlowState &state = nearest(samples);
  const std::size_t n = samples.size;
  if (last.state == &state &&
      std::equal(last.points.begin(), last.points.end(), samples.points, samples.points + n) &&
      std::equal(last.cells.begin(), last.cells.end(), samples.cells))
    return last.velocities;

  last.state = &state;
  last.cells.assign(samples.cells, samples.cells + n);
  last.points.assign(samples.points, samples.points + n);
  last.velocities.resize(n);
  for (std::size_t i = 0; i < n;)
  {
    const int cell = samples.cells[i];
    const CellMap map = mesh->map(cell);
    for (; i < n && samples.cells[i] == cell; ++i)
      last.velocities[i] =
          velocity_at(map, state.velocity.of(cell), map.invert(samples.points[i]).first);
  }
  return last.velocities;
}

/// A negative recharge takes the local u away with it.
Field FlowView::with_draw(const Field &reaction, const Field &recharge) const
{
  Field sum;
  sum.varies_in_space = true;
  sum.varies_in_time = reaction.varies_in_time || recharge.varies_in_time;
  sum.place = reaction.place;
  sum.evaluate = [this, reaction, recharge](const Samples &samples, double *values)
  {
    std::vector<double> rates(samples.size);
    recharge.evaluate(samples, rates.data());
    reaction.evaluate(samples, values);
    const bool in_cells = samples.cells != nullptr && !states.empty();
    const Vector none;
    const Vector &raises = in_cells ? nearest(samples).recharge_raises : none;
    for (std::size_t i = 0; i < samples.size; ++i)
    {
      const bool raised = in_cells && std::size_t(samples.cells[i]) < raises.size();
      values[i] += std::max(-rates[i], 0.0) * (1 - (raised ? raises[samples.cells[i]] : 0));
    }
  };
  return sum;
}

void FlowView::show_in(Problem &problem, const bool varies_in_time)
{
  Field shown;
  shown.varies_in_space = true;
  shown.varies_in_time = varies_in_time;
  shown.place = "Flow/Model";
  std::vector<Field> &velocity = problem.coefficients.velocity;
  for (std::size_t d = 0; d < velocity.size(); ++d)
  {
    shown.evaluate = [this, d](const Samples &samples, double *values)
    {
      const std::vector<Point> &all = velocities(samples);
      std::transform(all.begin(), all.end(), values, [d](const Point &a) { return a[d]; });
    };
    velocity[d] = shown;
  }
  shown.evaluate = [this](const Samples &samples, double *values)
  {
    const std::vector<LinearHead> &heads = nearest(samples).heads;
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = heads[samples.cells[i]].at(samples.points[i]);
  };
  if (problem.flow.model == FlowModel::darcy)
    problem.head = shown;

  const Field &recharge = problem.flow.recharge;
  if (recharge.constant.value_or(-1) < 0)
    problem.coefficients.reaction = with_draw(problem.coefficients.reaction, recharge);
  // Only this form counts what the recharge carries in its balance.
  problem.conservative = problem.conservative || !is_zero(recharge);
}
} // namespace bmz
