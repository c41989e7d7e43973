#pragma once

#include <array>

namespace bmz
{
/// A point or a vector. In two dimensions the last component is zero.
using Point = std::array<double, 3>;
} // namespace bmz
