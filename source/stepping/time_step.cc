#include <bmz/stepping/time_step.h>

#include <numeric>

namespace bmz
{
double TimeStep::integrate(const double q, const double previous,
                           const std::vector<double> &rates) const
{
  // Differences from q keep the round-off of a long sum small.
  std::vector<double> values = {previous - q, 0};
  for (std::size_t k = 0; k < stages.size(); ++k)
  {
    const std::vector<double> &weights = stages[k].history;
    values.push_back(std::inner_product(weights.begin(), weights.end(), values.begin(), rates[k]) /
                     stages[k].sigma);
  }
  return q + stages.back().target_of(values.back(), 0, previous - q);
}

double TimeStep::mean(const std::vector<double> &rates) const
{
  return stages.size() == 1
             ? rates[0]
             : integrate(0, 0, rates) / integrate(0, 0, std::vector<double>(rates.size(), 1.0));
}
} // namespace bmz
