#pragma once

#include <bmz/mesh/face_geometry.h>

namespace bmz
{
/// Makes every cell balance without a solve, by passing its surplus on with the @p flows through
/// its faces. What enters the mesh stays as it is. Fails, and changes nothing, if a flow would
/// change by more than a small fraction of its entry in the @p weights. Does not communicate.
bool repair_downstream(const FaceTopology &mesh, const std::vector<double> &weights,
                       std::vector<double> &flows);
} // namespace bmz
