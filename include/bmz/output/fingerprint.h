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
Fingerprint fingerprint(const Settings &settings, std::uint64_t mesh_checksum);

/// The name of a part in which two problems differ, if there is one.
std::optional<std::string> difference(const Fingerprint &a, const Fingerprint &b);
} // namespace bmz
