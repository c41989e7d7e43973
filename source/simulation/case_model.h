#pragma once

#include <bmz/input/settings.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// Makes the @p settings and the @p files agree on the coordinates, and adds the part that stands
/// for storage. Throws InputError for settings that uncut cells do not offer.
void prepare_case(Settings &settings, Case &files);

/// Changes with the geometry, the parts and the flow.
std::uint64_t checksum(const Case &files);
} // namespace bmz
