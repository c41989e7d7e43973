#pragma once

#include <string>
#include <string_view>

namespace bmz
{
/// Turns text as people save it (UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
/// byte-order mark, with any line ends) into UTF-8 with '\n'. Throws InputError, naming @p name,
/// for what is not text.
std::string to_utf8(std::string_view bytes, const std::string &name);

/// UTF-8 @p text with typographic spaces, dashes and quotes in their ASCII forms.
std::string plain_text(std::string_view text);

/// The plain_text() of to_utf8().
std::string decode_text(std::string_view bytes, const std::string &name);
} // namespace bmz
