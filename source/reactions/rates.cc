#include <bmz/reactions/rates.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// As fractions of a species' size. The first stands for 0 in a value, which spares A/(A + B) a
/// 0/0. The second does in a slope, which keeps that of a root within what a matrix can hold.
constexpr double least_for_values = 1e-100, least_for_slopes = 1e-14;

void evaluate_slopes(const Formula &formula, const Samples &samples, double *slopes)
{
  for (std::size_t k = 0; slopes != nullptr && k < formula.used.size(); ++k)
    formula.slopes[formula.used[k]].evaluate(samples, slopes + k * samples.size);
}
} // namespace

void RateEvaluator::evaluate_at(const Process &process, Samples samples, std::vector<double> &at,
                                double *values, double *slopes)
{
  floored = at;
  samples.arguments = floored.data();
  const auto raise_to = [&](const double fraction)
  {
    for (const int species : process.rate.used)
      for (std::size_t i = species; !magnitudes[species].has_sign && i < floored.size();
           i += samples.n_arguments)
        floored[i] = std::max(floored[i], fraction * magnitudes[species].size);
  };
  raise_to(least_for_values);
  process.rate.value.evaluate(samples, values);
  raise_to(least_for_slopes);
  evaluate_slopes(process.rate, samples, slopes);
}

void RateEvaluator::evaluate(const Process &process, const Samples &samples, double *values,
                             double *slopes)
{
  const Formula &formula = process.rate;
  if (formula.is_affine)
  {
    formula.value.evaluate(samples, values);
    return evaluate_slopes(formula, samples, slopes);
  }
  const std::size_t n = samples.size, width = samples.n_arguments;
  states.assign(samples.arguments, samples.arguments + n * width);
  evaluate_at(process, samples, states, values, slopes);
  if (slopes == nullptr)
    return;

  // Calls visit(slope's index, state's index, yield) for each deficit.
  const auto for_deficits = [&](const auto &visit)
  {
    for (std::size_t k = 0; k < formula.used.size(); ++k)
    {
      const int species = formula.used[k];
      const double yield = process.yield(species);
      for (std::size_t i = 0; i < n; ++i)
        if (is_deficit(species, samples.arguments[i * width + species]))
          visit(k * n + i, i * width + species, yield);
    }
  };
  bool changed = false;
  for_deficits(
      [&](const std::size_t slope, const std::size_t state, const double yield)
      {
        slopes[slope] = 0;
        states[state] *= yield != 0 ? -1 : 0;
        changed = changed || yield != 0;
      });
  if (!changed)
    return;

  far_values.resize(n);
  far_slopes.resize(n * formula.used.size());
  evaluate_at(process, samples, states, far_values.data(), far_slopes.data());
  // A deficit of what makes more of itself must not feed on itself.
  changed = false;
  for_deficits(
      [&](const std::size_t slope, const std::size_t state, const double yield)
      {
        changed = changed || yield * far_slopes[slope] > 0;
        states[state] = yield * far_slopes[slope] > 0 ? 0 : states[state];
      });
  if (changed)
    evaluate_at(process, samples, states, far_values.data(), far_slopes.data());

  for (std::size_t i = 0; i < n; ++i)
    values[i] += values[i] - far_values[i];
  for (std::size_t i = 0; is_exact && i < far_slopes.size(); ++i)
    slopes[i] += slopes[i] - far_slopes[i];
  for_deficits([&](const std::size_t slope, const std::size_t state, double /*yield*/)
               { slopes[slope] = states[state] > 0 ? far_slopes[slope] : 0; });
}
} // namespace bmz
