#pragma once

#include "footprint.h"

namespace bmz::vtk
{
/// The log's lines on what the @p footprint of a dataset leaves out or merges: ghost cells, arrays,
/// inner nodes, copies of points, and the values at those.
std::vector<Notice> describe_losses(const Dataset &data, const std::vector<Ghost> &ghosts,
                                    const Footprint &footprint);
} // namespace bmz::vtk
