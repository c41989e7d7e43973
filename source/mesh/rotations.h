#pragma once

#include <bmz/mesh/motion.h>

#include <vector>

namespace bmz
{
/// The motions that may take some points onto as many @p others, judged by a few of them. Those
/// that turn least come first, and of two the one that moves less along its axis.
std::vector<Motion> likely_rotations(const std::vector<Point> &points,
                                     const std::vector<Point> &others, int dim);
} // namespace bmz
