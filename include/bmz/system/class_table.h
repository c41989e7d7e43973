#pragma once

#include <bmz/base/large_vector.h>

namespace bmz
{
/// One array of numbers for each class of cells. Each pass over the cells streams through the
/// tables that it needs.
struct ClassTable
{
  std::size_t stride = 0;
  Vector numbers;

  double *operator[](const std::size_t number) { return numbers.data() + number * stride; }
  const double *operator[](const std::size_t number) const
  {
    return numbers.data() + number * stride;
  }
};
} // namespace bmz
