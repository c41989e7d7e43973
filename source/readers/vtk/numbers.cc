#include "numbers.h"

#include <bmz/input/text.h>

#include "dataset.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <cstring>

namespace bmz::vtk
{
namespace
{
template <typename T>
T narrow(const double value, const std::string &place)
{
  if constexpr (std::is_same_v<T, int>)
    if (!(std::abs(value) <= INT_MAX) || static_cast<int>(value) != value)
      fail(place, fmt::format("{} is no index, or far too large for one", value));
  return static_cast<T>(value);
}

template <typename T, typename Stored>
std::vector<T> convert(const std::string_view bytes, const bool swap, const std::string &place)
{
  std::vector<T> values(bytes.size() / sizeof(Stored));
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const char *source = &bytes[i * sizeof(Stored)];
    std::array<char, sizeof(Stored)> swapped;
    if (swap)
    {
      std::reverse_copy(source, source + sizeof(Stored), swapped.begin());
      source = swapped.data();
    }
    Stored value;
    std::memcpy(&value, source, sizeof value);
    values[i] = narrow<T>(static_cast<double>(value), place);
  }
  return values;
}

template <typename T, typename Integer>
std::vector<T> convert_whole(const std::string_view bytes, const NumberType type, const bool swap,
                             const std::string &place)
{
  return type.kind == NumberType::integer
             ? convert<T, Integer>(bytes, swap, place)
             : convert<T, std::make_unsigned_t<Integer>>(bytes, swap, place);
}

/// Unlike to_number(), this takes NaN and infinity, which mark missing values.
template <typename T>
T parse_number(const std::string_view word, const std::size_t index, const std::string &place)
{
  const char *const end = word.data() + word.size();
  T value = 0;
  if (const auto [stop, error] = std::from_chars(word.data(), end, value);
      error == std::errc() && stop == end)
    return value;
  const std::optional<double> unusual = to_number(word);
  if (!unusual)
    fail(place,
         fmt::format("expected a number after the first {}, but found {}", index, shown(word)));
  return narrow<T>(*unusual, place);
}
} // namespace

std::optional<NumberType> number_type(const std::string_view name)
{
  struct Names
  {
    std::string_view xml, legacy, other;
    NumberType type;
  };
  // A legacy file has its vtkIdType in four bytes.
  static constexpr std::array<Names, 10> table = {{
      {"int8", "char", "signed_char", {NumberType::integer, 1}},
      {"uint8", "unsigned_char", "uchar", {NumberType::natural, 1}},
      {"int16", "short", "short", {NumberType::integer, 2}},
      {"uint16", "unsigned_short", "ushort", {NumberType::natural, 2}},
      {"int32", "int", "vtkidtype", {NumberType::integer, 4}},
      {"uint32", "unsigned_int", "uint", {NumberType::natural, 4}},
      {"int64", "long", "long_long", {NumberType::integer, 8}},
      {"uint64", "unsigned_long", "ulong", {NumberType::natural, 8}},
      {"float32", "float", "float", {NumberType::real, 4}},
      {"float64", "double", "double", {NumberType::real, 8}},
  }};
  constexpr std::string_view prefix = "vtktype";
  std::string wanted = lower_case(name);
  if (starts_with(wanted, prefix))
    wanted.erase(0, prefix.size());
  for (const Names &row : table)
    if (wanted == row.xml || wanted == row.legacy || wanted == row.other)
      return row.type;
  return std::nullopt;
}

template <typename T>
std::vector<T> from_bytes(const std::string_view bytes, const NumberType type,
                          const bool big_endian, const std::string &place)
{
  const bool swap = big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
  if (type.kind == NumberType::real)
    return (type.is_single() ? convert<T, float> : convert<T, double>)(bytes, swap, place);
  return (type.size == 1   ? convert_whole<T, std::int8_t>
          : type.size == 2 ? convert_whole<T, std::int16_t>
          : type.size == 4 ? convert_whole<T, std::int32_t>
                           : convert_whole<T, std::int64_t>)(bytes, type, swap, place);
}

template <typename T>
std::vector<T> take_numbers(std::string_view &text, const std::size_t most,
                            const std::string &place)
{
  std::vector<T> values;
  values.reserve(std::min(most, text.size() / 2 + 1));
  for (std::string_view word; values.size() < most && !(word = take_word(text)).empty();)
    values.push_back(parse_number<T>(word, values.size(), place));
  return values;
}

template std::vector<int> from_bytes(std::string_view, NumberType, bool, const std::string &);
template std::vector<double> from_bytes(std::string_view, NumberType, bool, const std::string &);
template std::vector<int> take_numbers(std::string_view &, std::size_t, const std::string &);
template std::vector<double> take_numbers(std::string_view &, std::size_t, const std::string &);

std::string_view take_word(std::string_view &text)
{
  std::size_t first = 0;
  while (first < text.size() && is_space(text[first]))
    ++first;
  std::size_t last = first;
  while (last < text.size() && !is_space(text[last]))
    ++last;
  const std::string_view word = text.substr(first, last - first);
  text.remove_prefix(last);
  return word;
}

std::size_t to_count(const std::string_view word, const std::string &place)
{
  const std::optional<double> count = to_number(trim(word));
  if (!count || *count < 0 || *count != std::floor(*count))
    fail(place, "expected a count, but found " + (word.empty() ? "none" : shown(word)));
  // What is larger is past every limit as well.
  return static_cast<std::size_t>(std::min(*count, 1e18));
}

std::string shown(const std::string_view word)
{
  std::string text(word.substr(0, 40));
  for (char &c : text)
    if (c < ' ' || c > '~')
      c = '?';
  return in_quotes(text);
}
} // namespace bmz::vtk
