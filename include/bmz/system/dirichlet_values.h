#pragma once

#include <bmz/system/dirichlet.h>

namespace bmz
{
/// The Dirichlet data at @p time. With `Data = interpolated` the vertices take them, and the
/// bubbles are left at zero. Otherwise see DirichletFace. Throws InputError for bad data, and does
/// not communicate.
std::vector<FixedValue> dirichlet_values(const DiscreteProblem &discrete,
                                         const Dirichlet &dirichlet, double time);
} // namespace bmz
