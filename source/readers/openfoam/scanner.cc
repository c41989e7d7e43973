#include "scanner.h"

#include <bmz/error.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cstdint>
#include <cstring>

namespace bmz::foam
{
namespace
{
bool is_blank(const char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r');
}

bool ends_word(const char c)
{
  return is_blank(c) || c == '(' || c == ')' || c == ';' || c == '{' || c == '}' || c == '[' ||
         c == ']' || c == '"';
}

template <typename T>
T item_of(const std::string_view bytes, const std::size_t i)
{
  T value;
  std::memcpy(&value, bytes.data() + i * sizeof(T), sizeof(T));
  return value;
}

/// Whether @p rest begins with @p size numbers of 8 bytes, and the end of their list.
template <typename Wide>
bool holds_wide_numbers(const std::string_view rest, const std::size_t size)
{
  const std::size_t end = size * sizeof(Wide);
  if (end >= rest.size() || rest[end] != ')' ||
      (end + 1 < rest.size() && !ends_word(rest[end + 1])))
    return false;
  if constexpr (std::is_integral_v<Wide>)
    for (std::size_t i = 0; i < size; ++i)
      if (const Wide label = item_of<Wide>(rest, i); label != static_cast<int>(label))
        return false;
  return true;
}
} // namespace

void fail(const std::string &place, const std::string &cause)
{
  throw InputError(fmt::format("{}: {}.", place, cause));
}

Scanner::Scanner(const std::string_view text_, std::string path_)
    : path(std::move(path_)), text(text_), position(starts_with(text, "\xEF\xBB\xBF") ? 3 : 0)
{
}

void Scanner::fail(const std::string &cause) const
{
  if (header.is_binary)
    foam::fail(path, cause);
  const auto line = 1 + std::count(text.begin(), text.begin() + position, '\n');
  foam::fail(fmt::format("{}:{}", path, line), cause);
}

void Scanner::fail_to_find(const std::string &expected)
{
  std::string found(at_end() ? "" : token());
  if (position == text.size())
    fail(fmt::format("the file is cut off: {} should follow", expected));
  std::replace_if(
      found.begin(), found.end(), [](const char c) { return c < ' ' || c > '~'; }, '?');
  fail(fmt::format("expected {}, but found {}", expected, in_quotes(found)));
}

void Scanner::skip_space()
{
  while (position < text.size())
    if (is_blank(text[position]))
      ++position;
    else if (text[position] == '/' && text.compare(position, 2, "//") == 0)
      position = std::min(text.find('\n', position), text.size());
    else if (text[position] == '/' && text.compare(position, 2, "/*") == 0)
      position = std::min(text.find("*/", position + 2), text.size() - 2) + 2;
    else
      return;
}

bool Scanner::at_end()
{
  skip_space();
  return position == text.size();
}

char Scanner::peek()
{
  return at_end() ? '\0' : text[position];
}

bool Scanner::accept(const char c)
{
  const bool found = peek() == c;
  position += found ? 1 : 0;
  return found;
}

void Scanner::expect(const char c)
{
  if (!accept(c))
    fail_to_find({'\'', c, '\''});
}

bool Scanner::sees(const std::string_view start)
{
  skip_space();
  return starts_with(text.substr(position), start);
}

std::string_view Scanner::token()
{
  if (at_end())
    fail("the file is cut off");
  std::size_t end = position + 1;
  const auto run_to = [&](const std::string_view closer)
  {
    end = text.find(closer, end);
    if (end == std::string_view::npos)
      fail(fmt::format("the file is cut off: '{}' should follow", closer));
    end += closer.size();
  };
  if (text[position] == '"')
    do
      run_to("\"");
    while (text[end - 2] == '\\');
  else if (sees("#{"))
    run_to("#}");
  else if (sees("${"))
    run_to("}");
  else if (!ends_word(text[position]))
    while (end < text.size() && !ends_word(text[end]))
      ++end;
  return bytes(end - position);
}

std::string_view Scanner::bytes(const std::size_t count)
{
  if (count > text.size() - position)
    fail(fmt::format("the file is cut off: {} bytes should follow, but only {} do", count,
                     text.size() - position));
  position += count;
  return text.substr(position - count, count);
}

int Scanner::label()
{
  skip_space();
  int value = 0;
  const auto [end, error] =
      std::from_chars(text.data() + position, text.data() + text.size(), value);
  if (error != std::errc())
    fail_to_find(error == std::errc::invalid_argument ? "a whole number" : "a number below 2^31");
  position = end - text.data();
  return value;
}

std::size_t Scanner::count()
{
  if (!is_digit(peek()))
    fail_to_find("the size of a list");
  return label();
}

double Scanner::scalar()
{
  accept('+');
  double value = 0;
  const char *const start = text.data() + position;
  const auto [end, error] = std::from_chars(start, text.data() + text.size(), value);
  if (error == std::errc::invalid_argument)
    fail_to_find("a number");
  // Some libraries count the subnormal numbers as out of range.
  if (error != std::errc() &&
      std::string_view(start, end - start).find("e-") == std::string_view::npos)
    fail_to_find("a finite number");
  position = end - text.data();
  return value;
}

template <typename Narrow, typename Wide, typename T>
void Scanner::read_raw(std::vector<T> &values, const std::size_t size, std::size_t width)
{
  if (width == 0)
    width = holds_wide_numbers<Wide>(text.substr(position), size) ? sizeof(Wide) : sizeof(Narrow);
  const std::string_view raw = bytes(size * width);
  if (bytes(1) != ")")
    fail(fmt::format("a binary list does not end after its {} numbers. The file is cut off or "
                     "damaged",
                     size));
  const std::size_t first = values.size();
  values.resize(first + size);
  for (std::size_t i = 0; i < size; ++i)
  {
    const Wide value = width == sizeof(Wide) ? item_of<Wide>(raw, i) : item_of<Narrow>(raw, i);
    values[first + i] = static_cast<T>(value);
    if (std::is_integral_v<T> && values[first + i] != value)
      fail(fmt::format("the index {} is beyond the limit of {}", value, INT_MAX));
  }
}

template <typename Narrow, typename Wide, typename T, typename ReadItem>
void Scanner::read_list(std::vector<T> &values, const std::size_t n_components,
                        const std::size_t width, const ReadItem &read_item)
{
  const bool is_counted = peek() != '(';
  const std::size_t size = is_counted ? count() : 0;
  const std::size_t first = values.size();
  if (is_counted && accept('{'))
  {
    if (size > most_repeats)
      fail(fmt::format("a list has {} items, which are too many for this mesh", size));
    read_item();
    expect('}');
    values.resize(first + size * n_components);
    for (std::size_t i = first + n_components; i < values.size(); ++i)
      values[i] = values[i - n_components];
    return;
  }
  // An empty binary list may lack its brackets.
  if (size == 0 && peek() != '(')
    return;
  expect('(');
  if (header.is_binary && size > 0)
    return read_raw<Narrow, Wide>(values, size * n_components, width);

  if (first == 0)
    values.reserve(std::min(size * n_components, text.size() - position));
  while (!accept(')'))
    read_item();
  if (is_counted && values.size() - first != size * n_components)
    fail(fmt::format("a list announces {} items, but has {}", size,
                     (values.size() - first) / n_components));
}

void Scanner::read_labels(std::vector<int> &labels)
{
  read_list<std::int32_t, std::int64_t>(labels, 1, header.label_width,
                                        [&] { labels.push_back(label()); });
}

void Scanner::read_scalars(std::vector<double> &scalars, const int n_components)
{
  read_list<float, double>(scalars, n_components, header.scalar_width,
                           [&]
                           {
                             const bool has_brackets = accept('(');
                             if (!has_brackets && n_components > 1)
                               fail_to_find("'('");
                             for (int k = 0; k < n_components; ++k)
                               scalars.push_back(scalar());
                             if (has_brackets)
                               expect(')');
                           });
}
} // namespace bmz::foam
