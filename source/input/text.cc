#include <bmz/input/encoding.h>
#include <bmz/input/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace bmz
{
namespace
{
bool continues_character(char c)
{
  return (c & 0xC0) == 0x80;
}

/// Whether @p character, which is one character of UTF-8, is a space or invisible.
bool is_blank(std::string_view character)
{
  if ((character[0] & 0x80) == 0)
    return character.size() == 1 && (character[0] == ' ' || character[0] - 9U < 5);
  const std::string plain = plain_text(character);
  return plain.empty() || plain == " ";
}
} // namespace

std::string_view take_line(std::string_view &text)
{
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string_view trim(std::string_view text)
{
  while (!text.empty())
  {
    std::size_t first = 1, last = 1; // The lengths of the characters at both ends.
    while (first < std::min<std::size_t>(text.size(), 4) && continues_character(text[first]))
      ++first;
    while (last < std::min<std::size_t>(text.size(), 4) &&
           continues_character(text[text.size() - last]))
      ++last;
    if (is_blank(text.substr(0, first)))
      text.remove_prefix(first);
    else if (is_blank(text.substr(text.size() - last)))
      text.remove_suffix(last);
    else
      break;
  }
  return text;
}

std::string lower_case(std::string_view text)
{
  std::string result(text);
  for (char &c : result)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return result;
}

std::string_view unquote(std::string_view text)
{
  using Pair = std::pair<std::string_view, std::string_view>;
  text = trim(text);
  for (const auto &[open, close] : {Pair{"\"", "\""}, Pair{"'", "'"}, Pair{"“", "”"}})
    if (starts_with(text, open) && ends_with(text, close) &&
        text.find(close, open.size()) == text.size() - close.size())
      return text.substr(open.size(), text.size() - open.size() - close.size());
  return text;
}

std::string in_quotes(std::string_view text)
{
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && continues_character(text[length]))
    --length;
  return "'" + std::string(text.substr(0, length)) + (length < text.size() ? "...'" : "'");
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators)
{
  std::vector<std::string_view> pieces;
  if (trim(text).empty())
    return pieces;
  std::size_t start = 0, depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    const char c = text[i];
    quoted = quoted != (c == '"');
    if (quoted)
      continue;
    if (c == '(' || c == '[' || c == '{')
      ++depth;
    else if ((c == ')' || c == ']' || c == '}') && depth > 0)
      --depth;
    else if (depth == 0 && separators.find(c) != std::string_view::npos)
    {
      pieces.push_back(trim(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  pieces.push_back(trim(text.substr(start)));
  return pieces;
}

std::optional<double> to_number(std::string_view text)
{
  if (starts_with(text, "+") && !starts_with(text, "+-"))
    text.remove_prefix(1);
  const char *const end = text.data() + text.size();
  double value = 0;
  auto result = std::from_chars(text.data(), end, value);
  // A number too small for a double is zero.
  if (result.ec == std::errc::result_out_of_range &&
      lower_case(text).find("e-") != std::string_view::npos)
    result.ec = std::errc();
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}
} // namespace bmz
