#pragma once

#include "dictionary.h"
#include "layout.h"

#include <memory>

namespace bmz::foam
{
/// Gives @p mesh the fields of the times taken, which are read when they are used, and nu.
void add_fields(const std::shared_ptr<const Layout> &layout, FaceMesh &mesh);

/// Gives @p mesh an indicator for each zone, and `region`: the number of a cell's smallest, from 1.
void add_zones(const std::vector<Zone> &zones, FaceMesh &mesh);

/// A checksum of a @p field at the times taken. Of all but the first, only the files' sizes and
/// starts count, so that a long series need not be read.
std::uint64_t field_checksum(const Storage &storage, const std::string &field);

/// The dictionary constant/@p name. It is empty if it is missing or cannot be read.
Item read_properties(const Storage &storage, const std::string &name);
} // namespace bmz::foam
