#pragma once

#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// An unknown that is a value at a vertex.
struct VertexUnknown
{
  int index;
  int cell;   ///< One of the cells around it.
  int vertex; ///< An index into LocalMesh::vertices.
};

/// The rank's own vertices.
std::vector<VertexUnknown> own_vertices(const DiscreteProblem &discrete);

/// The values at vertices of a @p field that the solution is to take there. Throws InputError if
/// one lies outside the method's bounds.
std::vector<double> interpolate(const DiscreteProblem &discrete,
                                const std::vector<VertexUnknown> &vertices, const Field &field,
                                double time);

/// The range of @p u over the vertices of the user's mesh. Collective.
Range vertex_range(const DiscreteProblem &discrete, const Vector &u);
/// The same for K times @p w, after that is held within some @p bounds.
Range shown_range(const DiscreteProblem &discrete, const Vector &w, const Range &bounds);
} // namespace bmz
