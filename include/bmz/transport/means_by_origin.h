#pragma once

#include <bmz/base/parallel.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace bmz
{
/// Weighted means over the cells that refinement and wall layers have made of each of the user's.
class MeansByOrigin
{
public:
  void add(const std::uint32_t origin, const double weight, const double value)
  {
    resize(std::max<std::size_t>(amounts.size(), origin + 1));
    amounts[origin] += weight * value;
    weights[origin] += weight;
  }

  /// Those of all ranks. A cell without weight gets NaN. Collective.
  std::vector<double> joined(MPI_Comm comm)
  {
    resize(static_cast<std::size_t>(maximum(static_cast<double>(amounts.size()), comm)));
    sum_each(amounts, comm);
    sum_each(weights, comm);
    std::transform(amounts.begin(), amounts.end(), weights.begin(), amounts.begin(),
                   std::divides<>());
    return amounts;
  }

private:
  void resize(const std::size_t n)
  {
    amounts.resize(n, 0.0);
    weights.resize(n, 0.0);
  }

  std::vector<double> amounts, weights;
};
} // namespace bmz
