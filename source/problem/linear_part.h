#pragma once

#include <bmz/problem/kinetics.h>
#include <bmz/problem/regions.h>

namespace bmz
{
/// An entry of a list of conditions.
std::string labeled(const std::vector<std::string> &parts, const std::string &body);

/// Whether any entry that may depend on the solution has this word in it.
bool may_name_field(const Settings &settings, const std::string &name);

/// Moves what depends on the species out of the @p settings of the next one of the @p kinetics, and
/// returns the rest. The first variables of the @p scope are the species. Throws InputError for an
/// entry that cannot depend on them.
Settings split_off_processes(Settings settings, const Scope &scope, const Regions &regions,
                             Kinetics &kinetics);
} // namespace bmz
