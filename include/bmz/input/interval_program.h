#pragma once

#include <bmz/input/expression_graph.h>

namespace bmz
{
/// Lets the @p field of an expression enclose itself, by interval arithmetic on the expression's
/// @p graph.
void add_enclosure(Field &field, const ExpressionGraph &graph, ExpressionGraph::Id root,
                   const Scope &scope);
} // namespace bmz
