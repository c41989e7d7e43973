#pragma once

#include <bmz/base/channel.h>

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
    pieces.push_back({origin, weight * value, weight});
  }

  /// Those of all ranks. The others get none. A cell without weight gets NaN. Collective.
  std::vector<double> on_first_rank(MPI_Comm comm)
  {
    std::vector<double> amounts, weights;
    for (const std::vector<Piece> &of_rank : gather_on_first(std::move(pieces), comm))
      for (const auto &[origin, amount, weight] : of_rank)
      {
        amounts.resize(std::max<std::size_t>(amounts.size(), origin + 1), 0.0);
        weights.resize(amounts.size(), 0.0);
        amounts[origin] += amount;
        weights[origin] += weight;
      }
    std::transform(amounts.begin(), amounts.end(), weights.begin(), amounts.begin(),
                   std::divides<>());
    return amounts;
  }

private:
  struct Piece
  {
    std::uint32_t origin;
    double amount, weight;
  };
  std::vector<Piece> pieces;
};
} // namespace bmz
