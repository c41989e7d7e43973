#include <bmz/reactions/rates.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// As fractions of a species' size. The first stands for 0 in a value, which spares A/(A + B) a
/// 0/0. The second does in a slope, which keeps that of a root within what a matrix can hold.
constexpr double least_for_values = 1e-100, least_for_slopes = 1e-14;
} // namespace

void RateEvaluator::evaluate(const Process &process, Samples samples, const double *const *chords,
                             double *values, double *slopes)
{
  const Formula &formula = process.rate;
  if (formula.is_affine)
  {
    formula.value.evaluate(samples, values);
    for (std::size_t k = 0; slopes != nullptr && k < formula.used.size(); ++k)
      formula.slopes[formula.used[k]].evaluate(samples, slopes + k * samples.size);
    return;
  }
  const std::size_t n = samples.size, width = samples.n_arguments;
  const double *given = samples.arguments;
  floored.assign(given, given + n * width);
  samples.arguments = floored.data();
  const auto raise = [&](const int species, const double fraction)
  {
    for (std::size_t i = species; !magnitudes[species].has_sign && i < floored.size(); i += width)
      floored[i] = std::max(given[i], fraction * magnitudes[species].size);
  };
  for (const int species : formula.used)
    raise(species, least_for_values);
  formula.value.evaluate(samples, values);
  // Each is raised for its own slope alone, or a partner that is absent would react.
  for (std::size_t k = 0; slopes != nullptr && k < formula.used.size(); ++k)
  {
    raise(formula.used[k], least_for_slopes);
    formula.slopes[formula.used[k]].evaluate(samples, slopes + k * n);
    raise(formula.used[k], least_for_values);
  }

  for (std::size_t k = 0; k < formula.used.size(); ++k)
    for (std::size_t i = 0; !magnitudes[formula.used[k]].has_sign && i < n; ++i)
      if (const double deficit = given[i * width + formula.used[k]]; deficit < 0)
      {
        const double chord = chords != nullptr ? chords[i][k] : 0;
        values[i] += chord * deficit;
        if (slopes != nullptr)
          slopes[k * n + i] = chord;
      }
}
} // namespace bmz
