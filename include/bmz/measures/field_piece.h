#pragma once

#include <bmz/measures/snapshot.h>
#include <bmz/outcome/outcome.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// The own cells with the values of the @p solution at their vertices.
FieldPiece vertex_piece(const DiscreteProblem &discrete, const Snapshot &solution);

/// The own cells cut into @p n pieces along each edge, with all of the @p solution at the pieces'
/// vertices.
FieldPiece subdivided_piece(const DiscreteProblem &discrete, const Snapshot &solution, int n,
                            Tabulator &tabulator);

/// Adds the velocity and the head at @p time to either kind of @p piece, if the flow is computed.
void add_flow(const DiscreteProblem &discrete, double time, FieldPiece &piece);
} // namespace bmz
