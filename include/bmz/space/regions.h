#pragma once

#include <bmz/cell/adaptive_rule.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
/// The part of a cell that these of its @p vertices span.
Region region_of(const LocalMesh &mesh, int cell, std::vector<int> vertices);
Region region_of(const LocalMesh &mesh, int cell);
Region region_of(const LocalMesh &mesh, const LocalFace &face);
} // namespace bmz
