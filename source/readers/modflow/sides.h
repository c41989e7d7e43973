#pragma once

#include "outline.h"

namespace bmz::modflow
{
/// A rectangle in the side of a prism: a stretch of an edge, between two heights.
struct Panel : Stretch
{
  double low = 0, high = 0;
};

/// Divides the side of a prism among its neighbors there, and returns what they leave of it.
/// @p side is all of it. The @p panels come with the heights of the neighbors, and get the heights
/// that they cover: the whole side's, unless several stand above each other.
std::vector<Panel> divide_side(const Panel &side, std::vector<Panel *> panels);
} // namespace bmz::modflow
