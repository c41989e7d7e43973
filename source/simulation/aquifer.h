#pragma once

#include <bmz/input/settings.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// Gives a MODFLOW model's @p mesh the arrays of the @p settings and the part that stands for
/// storage, and keeps those of the @p flow's wells that are to be reported. Throws InputError.
void prepare_aquifer(const Settings &settings, FaceMesh &mesh, StoredFlow &flow);
} // namespace bmz
