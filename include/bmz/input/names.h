#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// Whether @p text is a letter followed by letters and digits.
bool is_identifier(std::string_view text);

/// @p name as expressions spell it: '_' stands for each run of other characters inside it.
std::string to_identifier(std::string_view name);

/// Whether two names differ only in letter case, spaces, hyphens and underscores.
bool same_name(std::string_view a, std::string_view b);

/// The index of the one of @p names that is @p name or, failing that, of the only one with the
/// same_name().
std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string> &names);

/// The one of @p names that @p name most likely misspells, if any is close.
std::optional<std::string> nearest_name(std::string_view name,
                                        const std::vector<std::string> &names);

/// "Did you mean 'b'? The choices are a, b, c.", without the question if no name is close.
std::string suggest(std::string_view name, const std::vector<std::string> &names);
} // namespace bmz
