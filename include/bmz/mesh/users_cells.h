#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// The cells that the user knows: one for the pieces of a cell, and one for its copies.
struct UsersCells
{
  /// For each, where it is first listed.
  std::vector<int> sources;
  /// For each listed cell.
  std::vector<int> of_listed;
  /// For each, in rising order.
  IndexLists corners;

  int size() const { return static_cast<int>(sources.size()); }
};

UsersCells users_cells(const PlainMesh &plain);

/// Each of the @p indices once, in rising order.
std::vector<int> sorted_set(IndexLists::List indices);

/// The interpolant of @p values at the vertices of a @p mesh, as for the node data of a file.
Field vertex_field(const CoarseMesh &mesh, std::vector<double> values);
} // namespace bmz
