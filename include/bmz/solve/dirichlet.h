#pragma once

#include <bmz/space/discretization.h>
#include <bmz/space/sampling.h>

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
std::vector<VertexUnknown> own_vertices(const Discretization &discretization);

/// The values of a field at vertices.
std::vector<double> interpolate(const LocalMesh &mesh, const std::vector<VertexUnknown> &vertices,
                                const Field &field, double time);

/// The rank's own unknowns on the Dirichlet boundary. Its vertices take the data, and its sides
/// have no bubbles.
struct Dirichlet
{
  explicit Dirichlet(const Discretization &discretization);

  std::vector<bool> fixed;
  int n_fixed_bubbles = 0;
  /// The vertices of each of the problem's conditions.
  std::vector<std::vector<VertexUnknown>> vertices;
};
} // namespace bmz
