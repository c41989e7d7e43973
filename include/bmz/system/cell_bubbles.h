#pragma once

#include <bmz/bubbles/zoom.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/discrete_problem.h>

#include <functional>

namespace bmz
{
/// The zoom that a discrete problem's method needs for its matrices.
ZoomOptions zoom_options(const DiscreteProblem &discrete, bool steady);

/// Receives a position in the list of cells, and that cell's coefficients and bubbles.
using BubbleVisitor = std::function<void(std::size_t, CellSamples, const Bubbles &)>;

/// Makes the bubbles of own @p cells for the coefficients at @p time, and hands them to @p visit in
/// the list's order. A method without bubbles gets empty ones. No rank needs another for this.
void visit_bubbles(const DiscreteProblem &discrete, Zoom &zoom, const std::vector<int> &cells,
                   double time, const BubbleVisitor &visit);
} // namespace bmz
