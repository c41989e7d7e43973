#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// Mesh/Active: compiles the condition, given the variables of the mesh.
using Active = std::function<Field(const std::vector<Variable> &)>;

/// Leaves out the cells at whose centres the condition is false, is not finite, or needs a value
/// that is missing. Node data count by their mean at the corners. Throws InputError if none is
/// left.
void keep_active_cells(const Active &active, PlainMesh &plain);
} // namespace bmz
