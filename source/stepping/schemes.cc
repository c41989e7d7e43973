#include <bmz/stepping/schemes.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz::schemes
{
namespace
{
const double root_2 = std::sqrt(2.0);
/// The fraction of the step that each stage of TR-BDF2 takes implicitly: σ = 1/(diagonal Δt).
const double diagonal = 1 - 1 / root_2;

/// The midpoint rule does not damp the stiff modes, and changing bubbles would pump them up. This
/// fraction of the second difference in the stage damps them, and keeps the order and the mass.
constexpr double second_difference_fraction = 1.0 / 16;

/// A stage whose solution is u at @p time, with a history of σ times the @p weights.
Stage stage_at(const double time, const double sigma, std::vector<double> weights)
{
  for (double &weight : weights)
    weight *= sigma;
  return {time, sigma, std::move(weights), time};
}

TimeStep one_stage(const Span &span, Stage stage)
{
  stage.sigma = stage.history[0] + stage.history[1];
  return {span.end, span.length, {std::move(stage)}, {}};
}

/// Adds the stages of a @p part to a @p step, from where that has come, with the data of one @p
/// time.
void append(const TimeStep &part, const double time, TimeStep &step)
{
  const std::size_t n_before = step.stages.size();
  for (Stage stage : part.stages)
  {
    // Only the first part starts from uⁿ, which a reach refers to.
    if (n_before > 0 && stage.reach < 1)
      stage = {stage.time, stage.sigma, stage.history, stage.time};
    stage.history.insert(stage.history.begin(), n_before, 0.0);
    stage.time = time;
    step.stages.push_back(std::move(stage));
  }
}

/// The @p first formula up to the given @p fraction of the step, and then TR-BDF2 with the data of
/// the end. The first part takes its data where that gives the two a mean time in the step's
/// middle.
TimeStep in_two_parts(const Span &span, const Formula first, const double fraction)
{
  const double length = fraction * span.length;
  const double middle = span.start + length;
  TimeStep step = {span.end, span.length, {}, {}};
  append(first({span.start, middle, length, middle}),
         span.start + (1 - 0.5 / fraction) * span.length, step);
  append(tr_bdf2({middle, span.end, span.length - length, span.data_end}), span.data_end, step);
  return step;
}
} // namespace

TimeStep tr_bdf2(const Span &span)
{
  const double part = diagonal * span.length;
  const double sigma = 1 / part;
  const Stage trapezoid = {span.start + part, sigma, {0, sigma}, span.start + 2 * part, 0.5};
  const Stage backward = stage_at(span.data_end, sigma, {0, -root_2, 1 + root_2});
  return {span.end, span.length, {trapezoid, backward}, {}};
}

/// A stage's history is σ (uⁿ + Δt Σ a_ij k_j), and its rate is k = σ w − h.
TimeStep sdirk4(const Span &span)
{
  constexpr double fraction = 1.0 / 4;
  const std::vector<std::vector<double>> below_diagonal = {
      {},
      {1.0 / 2},
      {17.0 / 50, -1.0 / 25},
      {371.0 / 1360, -137.0 / 2720, 15.0 / 544},
      {25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12}};
  const double sigma = 1 / (fraction * span.length);
  TimeStep step = {span.end, span.length, {}, {}};
  for (const std::vector<double> &row : below_diagonal)
  {
    std::vector<double> weights(row.size() + 2, 0.0);
    weights[1] = 1;
    for (std::size_t j = 0; j < row.size(); ++j)
    {
      weights[j + 2] += row[j] / fraction;
      for (std::size_t k = 0; k < j + 2; ++k)
        weights[k] -= row[j] / fraction * step.stages[j].history[k] / sigma;
    }
    const double time =
        span.start + std::accumulate(row.begin(), row.end(), fraction) * span.length;
    step.stages.push_back(
        stage_at(&row == &below_diagonal.back() ? span.data_end : time, sigma, std::move(weights)));
  }
  return step;
}

/// Three steps of backward Euler give w₁, w₂ and w₃. The last stage starts from the one combination
/// of them that has second order.
TimeStep damped_start(const Span &span)
{
  const double part = diagonal * span.length;
  const double sigma = 1 / part;
  return {span.end,
          span.length,
          {stage_at(span.start + part, sigma, {0, 1}),
           stage_at(span.start + 2 * part, sigma, {0, 0, 1}),
           stage_at(span.start + 3 * part, sigma, {0, 0, 0, 1}),
           stage_at(span.data_end, sigma, {0, 0, 1 - 2 * root_2, 3 * root_2, -root_2})},
          {}};
}

TimeStep tr_bdf2_in_halves(const Span &span)
{
  return in_two_parts(span, tr_bdf2, 1.0 / 2);
}

TimeStep damped_start_in_parts(const Span &span)
{
  return in_two_parts(span, damped_start, 2.0 / 3);
}

TimeStep as_part(TimeStep step)
{
  for (Stage &stage : step.stages)
    if (stage.reach < 1)
    {
      stage.target_time -= (1 - stage.reach) * 2 / stage.sigma;
      stage.reach = 1;
    }
  return step;
}

TimeStep halved(const Span &span, const Formula formula)
{
  const double half = span.length / 2;
  const double middle = span.start + half;
  TimeStep step = {
      span.end, span.length, as_part(formula({span.start, middle, half, middle})).stages, {}};
  const std::size_t n_before = step.stages.size();
  for (Stage stage : as_part(formula({middle, span.end, half, span.data_end})).stages)
  {
    stage.history.insert(stage.history.begin(), n_before, 0.0);
    step.stages.push_back(std::move(stage));
  }
  return step;
}

int n_tr_bdf2_steps(const double length, const double sigma)
{
  return static_cast<int>(std::lround(length * diagonal * sigma));
}

TimeStep crank_nicolson(const Span &span, const double ratio)
{
  const double damping = ratio > 0 ? second_difference_fraction / std::max(ratio, 1.0) : 0;
  const double reach = 0.5 + damping;
  const double lag = damping * ratio;
  return one_stage(span, {span.end - span.length / 2,
                          0,
                          {lag / (reach * span.length), (1 - lag) / (reach * span.length)},
                          span.data_end,
                          reach,
                          lag});
}

/// Half a step of backward Euler leads from the middle to the end, with the same σ.
TimeStep crank_nicolson_with_rates(const Span &span)
{
  TimeStep step = crank_nicolson(span, 0);
  step.rate_stage = stage_at(span.data_end, step.stages[0].sigma, {0, 0, 1});
  return step;
}

TimeStep bdf2(const Span &span, const double ratio)
{
  return one_stage(span, {span.data_end,
                          0,
                          {-ratio * ratio / ((1 + ratio) * span.length), (1 + ratio) / span.length},
                          span.data_end});
}
} // namespace bmz::schemes
