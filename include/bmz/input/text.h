#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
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
} // namespace bmz
