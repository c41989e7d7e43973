#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
using Pieces = std::vector<std::string_view>;

/// The text from the start of @p first to the end of @p last, two pieces of one text.
std::string_view span(std::string_view first, std::string_view last)
{
  return {first.data(), static_cast<std::size_t>(last.data() - first.data()) + last.size()};
}

/// Whether only a comma stands between two pieces, with a digit on either side.
bool touch_in_digits(std::string_view left, std::string_view right)
{
  return !left.empty() && !right.empty() && right.data() == left.data() + left.size() + 1 &&
         is_digit(left.back()) && is_digit(right.front());
}

/// Splits at commas but for the decimal ones: all between digits if @p all_decimal, and else only
/// those as in "0,05", since no component has a leading zero.
Pieces split_at_commas(std::string_view text, bool all_decimal)
{
  Pieces pieces;
  for (const std::string_view piece : split(text, ","))
  {
    const bool leading_zero = piece.size() > 1 && piece[0] == '0' && is_digit(piece[1]);
    if (!pieces.empty() && touch_in_digits(pieces.back(), piece) && (all_decimal || leading_zero))
      pieces.back() = span(pieces.back(), piece);
    else
      pieces.push_back(piece);
  }
  return pieces;
}

Pieces without_blanks(Pieces pieces)
{
  pieces.erase(std::remove(pieces.begin(), pieces.end(), ""), pieces.end());
  return pieces;
}

/// "(1, 2)" without its brackets. "(1) + (2)" stays as it is.
std::string_view without_brackets(std::string_view text)
{
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    depth += text[i] == '(' || text[i] == '[' || text[i] == '{';
    depth -= text[i] == ')' || text[i] == ']' || text[i] == '}';
    if (depth <= 0)
      return i > 0 && i + 1 == text.size() ? text.substr(1, i - 1) : text;
  }
  return text;
}

/// The ways to read @p text as a vector, the likeliest first.
std::vector<Pieces> readings(std::string_view text)
{
  while (ends_with(text, ";"))
    text = trim(text.substr(0, text.size() - 1));
  text = without_brackets(text);
  if (Pieces pieces = split(text, ";"); pieces.size() > 1)
    return {pieces};
  std::vector<Pieces> result{split_at_commas(text, false), split_at_commas(text, true)};
  const Pieces words = without_blanks(split(text, " \t"));
  if (std::all_of(words.begin(), words.end(), [](auto word) { return to_number(word); }))
    result.push_back(words);
  return result;
}

void check_length(const Entry &list, std::size_t length)
{
  if (length > limits::list_entries)
    refuse(list,
           fmt::format("the list is longer than the limit of {} entries.", limits::list_entries));
}
} // namespace

void refuse(const Entry &entry, const std::string &cause)
{
  throw InputError(entry.place + ": " + cause);
}

std::vector<Entry> split_list(const Entry &list, std::string_view separators)
{
  const Pieces pieces = without_blanks(split(list.text, separators));
  check_length(list, pieces.size());
  std::vector<Entry> entries;
  for (const std::string_view piece : pieces)
    entries.push_back({std::string(piece), list.place});
  return entries;
}

std::optional<std::vector<Entry>> try_components(const Entry &vector, std::size_t n)
{
  for (const Pieces &pieces : readings(trim(vector.text)))
    if (pieces.size() == n)
    {
      std::vector<Entry> components;
      for (const std::string_view piece : pieces)
        components.push_back({std::string(piece), vector.place});
      return components;
    }
  return std::nullopt;
}

std::vector<Entry> split_components(const Entry &vector, std::size_t n, std::string_view form)
{
  auto components = try_components(vector, n);
  if (!components && n == 1)
    refuse(vector,
           fmt::format("expected one component in 1D, but found {}. Write decimals with a point.",
                       in_quotes(vector.text)));
  if (!components)
    refuse(vector,
           fmt::format(
               "expected {} components, as in '{}', but found {}. Separate them by "
               "'{}', and write decimals with a point. Points and vectors follow the Dimension.",
               n, form, in_quotes(vector.text),
               form.find(',') == std::string_view::npos ? ';' : ','));
  return std::move(*components);
}

bool has_label(std::string_view text)
{
  const Pieces pieces = split(text, ":");
  return pieces.size() > 1 && split(pieces[0], "?").size() <= 1;
}

std::vector<Labeled> split_labeled(const Entry &list, std::string_view form)
{
  const auto malformed = [&](std::string_view piece)
  {
    refuse(list, fmt::format("expected entries of the form '{}', separated by ';', but found {}.",
                             form, in_quotes(piece)));
  };
  std::vector<Labeled> entries;
  for (const std::string_view piece : without_blanks(split(list.text, ";")))
  {
    if (!has_label(piece))
    {
      if (entries.empty())
        malformed(piece);
      entries.back().body.text.append("; ").append(piece);
      continue;
    }
    const Pieces parts = split(piece, ":");
    Labeled entry{{}, {std::string(span(parts[1], parts.back())), list.place}};
    for (const Entry &name : split_list({std::string(parts[0]), list.place}, ","))
      entry.names.emplace_back(unquote(name.text));
    if (entry.names.empty() || entry.body.text.empty() || has_label(entry.body.text))
      malformed(piece);
    entries.push_back(std::move(entry));
    check_length(list, entries.size());
  }
  return entries;
}
} // namespace bmz
