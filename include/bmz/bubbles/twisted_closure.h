#pragma once

#include <bmz/bubbles/zoom_input.h>

namespace bmz
{
/// Whether a @p cell is a hexahedron that is no box, and takes one step to the Closure even if it
/// is thin. The zoom's full depth overrules that.
bool is_twisted_and_closes(const ZoomCell &cell);
} // namespace bmz
