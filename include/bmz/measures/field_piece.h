#pragma once

#include <bmz/outcome/outcome.h>
#include <bmz/space/point_values.h>

namespace bmz
{
/// The own cells with the values of @p u at their vertices.
FieldPiece vertex_piece(const Discretization &discretization, const Vector &u);

/// The own cells cut into @p n pieces along each edge, with all of @p u at the pieces' vertices.
FieldPiece subdivided_piece(const Discretization &discretization, const Vector &u, int n,
                            Tabulator &tabulator, double bubble_time);

/// Adds the velocity and the head at @p time to either kind of @p piece, if the flow is computed.
void add_flow(const Discretization &discretization, double time, FieldPiece &piece);
} // namespace bmz
