#include <bmz/stepping/totals.h>

#include <utility>

namespace bmz
{
void Totals::advance(const TimeStep &step, const std::vector<std::vector<double>> &rates)
{
  std::vector<double> by_stage(rates.size());
  for (std::size_t i = 0; i < present.size(); ++i)
  {
    for (std::size_t k = 0; k < rates.size(); ++k)
      by_stage[k] = rates[k][i];
    previous[i] = std::exchange(present[i], step.integrate(present[i], previous[i], by_stage));
  }
}

void Totals::save(NamedNumbers &numbers, const std::string &name) const
{
  std::vector<double> both = present;
  both.insert(both.end(), previous.begin(), previous.end());
  numbers.set(name, std::move(both));
}

void Totals::restore(const NamedNumbers &numbers, const std::string &name)
{
  const std::vector<double> &both = numbers.list(name, 2 * present.size());
  const auto middle = both.begin() + static_cast<std::ptrdiff_t>(present.size());
  present.assign(both.begin(), middle);
  previous.assign(middle, both.end());
}
} // namespace bmz
