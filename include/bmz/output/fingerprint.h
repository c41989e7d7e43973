#pragma once

#include <bmz/input/settings.h>
#include <bmz/input/trace.h>

#include <cstdint>
#include <optional>
#include <string>

namespace bmz
{
/// The mesh, and what each parameter declares as its trace. Reads the tables, for it is their
/// contents that count.
Fingerprint fingerprint(const Settings &settings, std::uint64_t mesh_checksum,
                        std::uint64_t cell_data_checksum = 0);

/// The name of a part in which two problems differ, if there is one. The mesh's cell data count
/// only if the @p stored one knows them, which a checkpoint of format 1 does not.
std::optional<std::string> difference(const Fingerprint &stored, const Fingerprint &present);
} // namespace bmz
