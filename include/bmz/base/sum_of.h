#pragma once

namespace bmz
{
/// The sum of @p term(i) from @p first up to @p last, in two partial sums that do not wait for each
/// other. It is meant for the short rows of sparse and of cell matrices.
template <typename Index, typename Term>
inline double sum_of(Index first, const Index last, const Term &term)
{
  double even = 0;
  double odd = 0;
  for (; first + 1 < last; first += 2)
  {
    even += term(first);
    odd += term(first + 1);
  }
  return first < last ? (even + odd) + term(first) : even + odd;
}
} // namespace bmz
