#pragma once

#include <bmz/base/point.h>

#include <vector>

namespace bmz::modflow
{
/// A polygon in the plane z = 0, anticlockwise unless stated.
using Outline = std::vector<Point>;

/// Negative for a clockwise one.
double area(const Outline &outline);

/// Without the corners that repeat the one before, such as the last of a closed ring.
Outline without_repeats(Outline outline);

/// Whether they have the same corners, wherever they begin.
bool is_same_outline(const Outline &a, const Outline &b);

/// Apart from dents that rounded coordinates explain.
bool is_convex(const Outline &outline);

struct Cut
{
  /// It may be empty.
  Outline inside;
  std::vector<Outline> outside;
};

/// The convex pieces of a convex @p outline, inside and outside the convex @p window.
Cut cut(Outline outline, const Outline &window);

/// A stretch of the edge from one corner of an outline to the next, in fractions of that edge.
struct Stretch
{
  int edge = 0;
  double from = 0, to = 1;
};

/// Coordinates in input files are rounded. Lengths that differ by less than this fraction of an
/// edge count as the same, between cells that the model joins.
constexpr double rounding = 0.01;

/// Where two outlines lie side by side: pairs of a stretch of @p a and the same stretch of @p b,
/// which runs the other way.
std::vector<std::array<Stretch, 2>> shared_stretches(const Outline &a, const Outline &b);
} // namespace bmz::modflow
