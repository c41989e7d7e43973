#pragma once

#include <bmz/dg/space.h>
#include <bmz/outcome/outcome.h>

namespace bmz
{
/// The own cells, each with its own points, and the values of @p u there within the @p bounds. The
/// piece's cells are the @p order of the space's. Collective.
FieldPiece dg_field_piece(const DgSpace &space, const Vector &u, const Range &bounds,
                          std::vector<int> &order);
} // namespace bmz
