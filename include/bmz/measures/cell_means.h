#pragma once

#include <bmz/outcome/cell_mean.h>
#include <bmz/outcome/outcome.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Gives each cell of the @p piece the mean ∫ m u / ∫ m over the own cell that it is a part of.
void add_cell_means(const DiscreteProblem &discrete, const Vector &u, FieldPiece &piece);

/// The same means, with ∫ m for their weights.
std::vector<CellMean> own_cell_means(const DiscreteProblem &discrete, const Vector &u);
} // namespace bmz
