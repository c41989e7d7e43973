#pragma once

#include <bmz/bubbles/zoom_input.h>

namespace bmz
{
/// Whether a @p cell ends on the Closure although it is thin, unless the zoom has its full depth.
/// Only a hexahedron that is no box does so.
bool closes_though_thin(const ZoomCell &cell);
} // namespace bmz
