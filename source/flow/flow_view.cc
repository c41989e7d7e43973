#include <bmz/flow/flow_view.h>

#include <algorithm>
#include <stdexcept>

namespace bmz
{
void FlowView::add(const FlowValue &value)
{
  values.erase(std::remove_if(values.begin(), values.end(),
                              [](const auto &old) { return old.value.expired(); }),
               values.end());
  values.push_back({value->time, value});
  last.state = nullptr;
}

std::shared_ptr<const FlowState> FlowView::held_state(const Phase &phase) const
{
  for (const auto &reference : values)
    if (const FlowValue value = reference.value.lock(); value && value->phase == phase)
      return value->state;
  return nullptr;
}

const FlowState *FlowView::nearest(const double time) const
{
  const Reference *best = nullptr;
  for (const Reference &reference : values)
    if ((best == nullptr || std::abs(reference.time - time) < std::abs(best->time - time)) &&
        !reference.value.expired())
      best = &reference;
  return best != nullptr ? best->value.lock()->state.get() : nullptr;
}

const FlowState &FlowView::state_for(const Samples &samples) const
{
  const FlowState *state = nearest(samples.time);
  if (samples.cells == nullptr || state == nullptr)
    throw std::logic_error("The computed flow is asked for outside its cells.");
  return *state;
}

const std::vector<Point> &FlowView::velocities(const Samples &samples)
{
  const FlowState &state = state_for(samples);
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
Field FlowView::with_extraction(const Field &reaction, const Field &recharge) const
{
  Field sum;
  sum.varies_in_space = true;
  sum.varies_in_time = reaction.varies_in_time || recharge.varies_in_time;
  sum.place = reaction.place;
  sum.add_phase = [reaction, recharge](const double time, Phase &phase)
  {
    add_phase(reaction, time, phase);
    add_phase(recharge, time, phase);
  };
  sum.evaluate = [this, reaction, recharge](const Samples &samples, double *results)
  {
    std::vector<double> rates(samples.size);
    recharge.evaluate(samples, rates.data());
    reaction.evaluate(samples, results);
    const FlowState *state = nearest(samples.time);
    const bool in_cells = samples.cells != nullptr && state != nullptr;
    const Vector none;
    const Vector &raises = in_cells ? state->recharge_raises : none;
    for (std::size_t i = 0; i < samples.size; ++i)
    {
      const bool raised = in_cells && std::size_t(samples.cells[i]) < raises.size();
      results[i] += std::max(-rates[i], 0.0) * (1 - (raised ? raises[samples.cells[i]] : 0));
    }
  };
  return sum;
}

void FlowView::show_in(const LocalMesh &cells, Field shown, Problem &problem)
{
  mesh = &cells;
  std::vector<Field> &velocity = problem.coefficients.velocity;
  for (std::size_t d = 0; d < velocity.size(); ++d)
  {
    shown.evaluate = [this, d](const Samples &samples, double *results)
    {
      const std::vector<Point> &all = velocities(samples);
      std::transform(all.begin(), all.end(), results, [d](const Point &a) { return a[d]; });
    };
    velocity[d] = shown;
  }
  shown.evaluate = [this](const Samples &samples, double *results)
  {
    const std::vector<LinearHead> &heads = state_for(samples).heads;
    for (std::size_t i = 0; i < samples.size; ++i)
      results[i] = heads[samples.cells[i]].at(samples.points[i]);
  };
  if (problem.flow.model == FlowModel::darcy)
    problem.head = shown;

  const Field &recharge = problem.flow.recharge;
  if (recharge.constant.value_or(-1) < 0)
    problem.coefficients.reaction = with_extraction(problem.coefficients.reaction, recharge);
  // Only this form counts what the recharge carries in its balance.
  problem.conservative = problem.conservative || !is_zero(recharge);
}
} // namespace bmz
