#pragma once

#include <bmz/cell/shape.h>

#include <vector>

namespace bmz
{
/// Every tile in the squares or cubes whose lower corner has coordinates in [first, last).
std::vector<Tile> tiles(const ReferenceCell &cell, int first, int last);

/// The tiles that fill the reference cell when that is enlarged by @p factor, if it tiles_space().
std::vector<Tile> subdivide(const ReferenceCell &cell, int factor);

/// One bit for each side of the cell on which @p p lies.
unsigned sides_at(const ReferenceCell &cell, const Point &p);

/// Moves @p p onto each side that it lies beyond, or less than @p tolerance within.
Point snapped(const ReferenceCell &cell, Point p, double tolerance);

/// A function's node in twelfths of a tile's side, which makes it a whole number.
using Node = std::array<int, 3>;
constexpr int twelfths = 12;
Node node_at(const Point &p);
} // namespace bmz
