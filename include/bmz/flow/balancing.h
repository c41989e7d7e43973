#pragma once

#include <bmz/flow/head_solver.h>
#include <bmz/flow/sources.h>

namespace bmz
{
// The steps that make a velocity conserve, in their order. All are collective, and leave the ghost
// cells' numbers stale.

/// Changes the flow through the sides until each cell's outflow is its source, to round-off.
/// The @p side_heads are as in HeadSolver::start(). Returns the head in each own cell. Throws
/// RunError if the solver fails.
Vector balance_cells(const FlowMesh &mesh, HeadSolver &solver, const WaterSources &sources,
                     const Vector &side_heads, Velocity &velocity);

/// Where the shear on the two long sides of a thin cell differs, a bubble would have to carry the
/// difference along the cell, at a great speed. This evens it out through each stack of such cells.
void even_out_shear(const FlowMesh &mesh, const WaterSources &sources, Velocity &velocity);

/// Makes the divergence that of the sources at every point.
void balance_points(const FlowMesh &mesh, const WaterSources &sources, Velocity &velocity);
} // namespace bmz
