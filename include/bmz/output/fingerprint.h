#pragma once

#include <bmz/input/settings.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace bmz
{
/// A checksum for each part of a problem that a resumed run must share with its checkpoint.
/// A part that is empty has no entry, so that a release can add one and still resume old runs.
using Fingerprint = std::map<std::string, std::uint32_t>;

/// Reads the tables, for it is their contents that count. Output settings, paths, the exact
/// solution, the spacing of expressions and the end time do not.
Fingerprint fingerprint(const Settings &settings, std::uint64_t mesh_checksum);

/// The name of a part in which two problems differ, if there is one.
std::optional<std::string> difference(const Fingerprint &a, const Fingerprint &b);
} // namespace bmz
