#pragma once

#include "storage.h"

#include <bmz/mesh/face_mesh.h>

namespace bmz::foam
{
/// Gives FlowRecord::wall_units at a time of the run.
using WallUnits = std::function<std::vector<double>(double time)>;

/// Makes the variable `nut` of a @p mesh fall toward the walls within their cells: by the law of
/// the wall on patches with wall functions, and else like the cube of the distance. Returns nothing
/// for a case without `nut`.
WallUnits add_wall_functions(const Storage &storage, FaceMesh &mesh);
} // namespace bmz::foam
