#pragma once

#include <bmz/system/dirichlet.h>

namespace bmz
{
/// The value that the data give to an own unknown.
struct FixedValue
{
  int index;
  double value;
};

/// The Dirichlet data at @p time. The vertices take them, and the sides' bubbles are left at zero.
/// Throws InputError for bad data, and does not communicate.
std::vector<FixedValue> dirichlet_values(const Discretization &discretization,
                                         const Dirichlet &dirichlet, double time);
} // namespace bmz
