#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace bmz
{
namespace
{
using namespace std::string_view_literals;

struct Encoding
{
  std::string_view mark; ///< The byte-order mark.
  std::size_t width;     ///< Bytes per code unit.
  bool big_endian;
};

constexpr std::array<Encoding, 5> encodings{{{"\xEF\xBB\xBF"sv, 1, false},
                                             {"\xFF\xFE\0\0"sv, 4, false},
                                             {"\0\0\xFE\xFF"sv, 4, true},
                                             {"\xFF\xFE"sv, 2, false},
                                             {"\xFE\xFF"sv, 2, true}}};

char32_t code_unit(std::string_view bytes, const Encoding &encoding)
{
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i)
    unit = unit << 8U |
           static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
  return unit;
}

/// Without a mark, wide text shows by its zero bytes: most of its code units are ASCII.
const Encoding &detect_encoding(std::string_view bytes)
{
  for (const Encoding &encoding : encodings)
    if (starts_with(bytes, encoding.mark))
      return encoding;
  const std::string_view sample = bytes.substr(0, 4096);
  for (const Encoding &encoding : encodings)
  {
    const std::size_t n_units = sample.size() / encoding.width;
    std::size_t n_ascii = 0;
    for (std::size_t i = 0; encoding.width > 1 && i < n_units; ++i)
      n_ascii += code_unit(sample.substr(i * encoding.width), encoding) - 1 < 0x7F;
    if (2 * n_ascii > n_units)
      return encoding;
  }
  return encodings[0];
}

/// Removes one character from @p bytes. A byte that starts no UTF-8 sequence is Windows-1252.
char32_t take_narrow(std::string_view &bytes)
{
  const unsigned lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead < 0xC2 || lead > 0xF4 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  char32_t code = lead & (0x7FU >> length);
  std::size_t n = 1;
  for (; n < length && n < bytes.size() && (bytes[n] & 0xC0) == 0x80; ++n)
    code = code << 6U | (static_cast<unsigned char>(bytes[n]) & 0x3FU);
  if (length > 1 && n == length)
  {
    bytes.remove_prefix(length);
    return code;
  }
  bytes.remove_prefix(1);
  constexpr std::u16string_view unlike_latin1 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD"
                                                u"\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return lead - 0x80 < unlike_latin1.size() ? unlike_latin1[lead - 0x80] : lead;
}

/// Removes one character from @p bytes. One that is cut off comes back as 0.
char32_t take_wide(std::string_view &bytes, const Encoding &encoding)
{
  const auto take_unit = [&]
  {
    const char32_t unit = bytes.size() < encoding.width ? 0 : code_unit(bytes, encoding);
    bytes.remove_prefix(std::min(encoding.width, bytes.size()));
    return unit;
  };
  const char32_t first = take_unit();
  if (first < 0xD800 || first > 0xDBFF)
    return first;
  const char32_t second = take_unit();
  return second < 0xDC00 || second > 0xDFFF ? 0
                                            : 0x10000 + ((first - 0xD800) << 10U) + second - 0xDC00;
}

void append_utf8(std::string &text, char32_t code)
{
  constexpr std::array<char32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
  unsigned n_more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(leads[n_more] | code >> 6 * n_more);
  while (n_more-- > 0)
    text += static_cast<char>(0x80U | (code >> 6 * n_more & 0x3FU));
}

bool is_among(char32_t code, std::u32string_view codes)
{
  return codes.find(code) != std::u32string_view::npos;
}

bool is_text(char32_t code)
{
  if (code < ' ')
    return is_among(code, U"\t\n\v\f\r");
  return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}
} // namespace

std::string to_utf8(std::string_view bytes, const std::string &name)
{
  if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
    throw InputError(name + ": this is a spreadsheet, a document or an archive. "
                            "Save it as plain text or CSV.");
  const Encoding &encoding = detect_encoding(bytes);
  std::string text;
  text.reserve(bytes.size() / encoding.width);
  char32_t previous = 0;
  while (!bytes.empty())
  {
    const char32_t code = encoding.width == 1 ? take_narrow(bytes) : take_wide(bytes, encoding);
    // Files that were joined have marks inside, and DOS ends a file with Ctrl-Z.
    if (code == 0xFEFF || (code == 0x1A && bytes.empty()))
      continue;
    if (!is_text(code))
      throw InputError(fmt::format("{}:{}: this is not text: the file is binary or damaged.", name,
                                   1 + std::count(text.begin(), text.end(), '\n')));
    if (code != '\n' || previous != '\r')
      append_utf8(text, code == '\r' || code == 0x2028 || code == 0x2029 ? '\n' : code);
    previous = code;
  }
  return text;
}

std::string plain_text(std::string_view text)
{
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty())
  {
    const char32_t code = take_narrow(text);
    if (code < 0x80)
      plain += static_cast<char>(code);
    else if ((code >= 0x2000 && code <= 0x200A) || is_among(code, U"\u00A0\u202F\u205F\u3000"))
      plain += ' ';
    else if ((code >= 0x2010 && code <= 0x2015) || is_among(code, U"\u2212\uFE63"))
      plain += '-';
    else if (is_among(code, U"“”„"))
      plain += '"';
    else if (is_among(code, U"‘’"))
      plain += '\'';
    else if (code >= 0xFF01 && code <= 0xFF5E) // The full-width forms of ASCII.
      plain += static_cast<char>(code - 0xFEE0);
    else if (!(code >= 0x200B && code <= 0x200F) && !is_among(code, U"\u00AD\u2060\uFEFF"))
      append_utf8(plain, code); // What is left out has no width.
  }
  return plain;
}

std::string decode_text(std::string_view bytes, const std::string &name)
{
  return plain_text(to_utf8(bytes, name));
}
} // namespace bmz
