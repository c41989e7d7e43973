#include <bmz/bubbles/edge_solution.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
std::vector<double> edge_solution(const EdgeNumbers &numbers, const int factor,
                                  const bool with_bubbles)
{
  // For Pe ≥ 0 and Da > 0 the solution is 1 − A e^{−r s} − B e^{−q (1 − s)}. A trace of reaction
  // and extended precision let this one formula serve Da = 0 too.
  using Real = long double;
  const Real peclet = std::abs(numbers.peclet);
  const Real damkoehler = std::max<Real>(numbers.damkoehler, 1e-7L * std::max<Real>(peclet, 10));
  const Real q = (peclet + std::sqrt(peclet * peclet + 4 * damkoehler)) / 2;
  const Real r = damkoehler / q;
  const Real a = std::expm1(-q) / std::expm1(-q - r);
  const Real b = std::expm1(-r) / std::expm1(-q - r);
  const Real h = 1.0L / factor;
  const auto value = [&](const Real s)
  { return 1 - a * std::exp(-r * s) - b * std::exp(-q * (1 - s)); };

  std::vector<double> values;
  for (int i = 0; i < factor; ++i)
  {
    const Real from = Real(i) / factor;
    const Real to = Real(i + 1) / factor;
    const Real mean = 1 + a * std::exp(-r * from) * std::expm1(-r * h) / (r * h) +
                      b * std::exp(-q * (1 - to)) * std::expm1(-q * h) / (q * h);
    values.push_back(with_bubbles ? static_cast<double>(mean - (value(from) + value(to)) / 2) : 0);
    values.push_back(static_cast<double>(value(to)));
  }
  values.pop_back();
  if (numbers.peclet < 0)
    std::reverse(values.begin(), values.end());
  return values;
}
} // namespace bmz
