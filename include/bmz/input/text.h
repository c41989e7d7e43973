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
/// byte-order mark, with any line ends) into UTF-8 with '\n'. Throws InputError, naming @p name,
/// for what is not text.
std::string to_utf8(std::string_view bytes, const std::string &name);

/// UTF-8 @p text with typographic spaces, dashes and quotes in their ASCII forms.
std::string plain_text(std::string_view text);

/// The plain_text() of to_utf8().
std::string decode_text(std::string_view bytes, const std::string &name);

inline bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

/// Whether a name can begin with @p c. Anything beyond ASCII counts as a letter.
inline bool is_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
}

inline bool starts_with(std::string_view text, std::string_view start)
{
  return text.substr(0, start.size()) == start;
}

inline bool ends_with(std::string_view text, std::string_view end)
{
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

/// Removes the first line from @p text and returns it without its '\n'.
std::string_view take_line(std::string_view &text);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// @p text, trimmed and less one pair of quotes around it.
std::string_view unquote(std::string_view text);

/// @p text in quotes for a message, cut short if it is long.
std::string in_quotes(std::string_view text);

/// The trimmed pieces between those of the @p separators that stand outside brackets and double
/// quotes. Blank text has no pieces.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// The finite number that is all of @p text, in C's notation whatever the locale.
std::optional<double> to_number(std::string_view text);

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
