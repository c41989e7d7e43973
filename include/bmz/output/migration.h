#pragma once

#include <bmz/outcome/state.h>
#include <bmz/output/fingerprint.h>

#include <optional>

namespace bmz
{
/// The named numbers of a checkpoint of format 1, which holds @p values in a fixed order and tells
/// its scheme only by its @p fingerprint. Nothing if they make no sense.
std::optional<NamedNumbers> migrate_format_1(const std::vector<double> &values,
                                             const Fingerprint &fingerprint);
} // namespace bmz
