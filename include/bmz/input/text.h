#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// The bytes of a file. Throws InputError, which begins with @p place unless that is empty, if the
/// file is missing, unreadable, a directory or a device, or holds more than @p max_bytes.
std::string read_file(const std::string &path, const std::string &place, std::uint64_t max_bytes);

/// Turns text as people save it (UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
/// byte-order mark, with any line ends) into UTF-8 with '\n'. Typographic spaces, dashes and quotes
/// become their ASCII forms. Throws InputError, naming @p name, for what is not text.
std::string decode_text(std::string_view bytes, const std::string &name);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// @p text, trimmed and less one pair of quotes around it.
std::string_view unquote(std::string_view text);

/// @p text in quotes for a message, cut short if it is long.
std::string in_quotes(std::string_view text);

/// The trimmed pieces between those of the @p separators that stand outside brackets and double
/// quotes. Blank text has no pieces.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// The number that is all of @p text, in C's notation whatever the locale.
std::optional<double> to_number(std::string_view text);

/// Whether @p text is a letter or '_' followed by letters, digits and '_'.
/// Anything beyond ASCII counts as a letter.
bool is_identifier(std::string_view text);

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
