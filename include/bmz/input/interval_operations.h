#pragma once

#include <bmz/base/enclosure.h>
#include <bmz/input/operations.h>

namespace bmz
{
/// An Operation in interval arithmetic. Two equal pointers stand for one and the same quantity.
using Operands = std::array<const Enclosure *, 3>;
using IntervalOperation = std::function<Enclosure(const Operands &)>;

IntervalOperation on_intervals(const Operation &operation);

/// Stands for a quantity of which nothing is known.
Enclosure unknown_enclosure();
} // namespace bmz
