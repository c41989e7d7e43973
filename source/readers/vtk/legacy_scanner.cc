#include "legacy_scanner.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <cmath>

namespace bmz::vtk
{
LegacyScanner::LegacyScanner(const std::string_view content, std::string file_path,
                             Allowance &allowance)
    : place(file_path), path(std::move(file_path)), allowance(allowance), rest(content)
{
  take_line(rest);
  take_line(rest); // The title.
  const std::string format = lower_case(next_line());
  if (rest.empty())
    fail_cut_off();
  binary = format == "binary";
  if (!binary && format != "ascii")
    fail(path, "expected ASCII or BINARY in the third line, but found " + shown(format));
}

std::string_view LegacyScanner::next_line()
{
  std::string_view first;
  while (first.empty() && !rest.empty())
  {
    line = take_line(rest);
    first = word();
    if (first == "METADATA")
    {
      skip_metadata();
      first = {};
    }
  }
  if (!first.empty())
    place = fmt::format("{}: in {}", path, shown(first));
  return first;
}

/// They end with an empty line. But each component has a line for its name, even if it has none.
void LegacyScanner::skip_metadata()
{
  for (std::string_view entry; !(entry = trim(take_line(rest))).empty();)
    for (std::size_t k = 0; entry == "COMPONENT_NAMES" && k < n_components && !rest.empty(); ++k)
      take_line(rest);
}

bool LegacyScanner::next_line_is(const std::string_view keyword)
{
  std::string_view ahead = rest;
  if (lower_case(take_word(ahead).substr(0, keyword.size() + 1)) != keyword)
    return false;
  const std::string section = place;
  next_line();
  place = section;
  return true;
}

NumberType LegacyScanner::type()
{
  const std::string_view name = word();
  const std::optional<NumberType> known = number_type(name);
  if (!known && rest.empty())
    fail_cut_off();
  if (!known)
    fail(place, shown(name) + " is no type of numbers");
  return *known;
}

bool LegacyScanner::at_end_of_line() const
{
  return trim(line).empty();
}

template <typename T>
std::vector<T> LegacyScanner::numbers(const double n, const NumberType type)
{
  allowance.spend(n, place);
  if (binary)
    return from_bytes<T>(take_bytes(n * double(type.size)), type, true, place);
  // Text may begin on the line of its keyword.
  if (!at_end_of_line())
    rest = {line.data(), std::size_t(rest.data() + rest.size() - line.data())};
  line = {};
  std::vector<T> values = take_numbers<T>(rest, static_cast<std::size_t>(n), place);
  if (double(values.size()) < n)
    fail_cut_off();
  return values;
}

template std::vector<int> LegacyScanner::numbers(double, NumberType);
template std::vector<double> LegacyScanner::numbers(double, NumberType);

bool LegacyScanner::skip_unless_numbers(const double n, const std::string_view type)
{
  if (type == "bit")
    numbers<int>(binary ? std::ceil(n / 8) : n, {NumberType::natural, 1});
  else if (type == "string" || type == "utf8_string")
    for (std::size_t i = 0; double(i) < n; ++i)
    {
      if (rest.empty())
        fail_cut_off();
      if (!binary)
      {
        take_line(rest);
        continue;
      }
      // The first two bits say whether the length takes 8, 4, 2 or 1 bytes.
      std::string size(take_bytes(8 >> (static_cast<unsigned char>(rest[0]) >> 6)));
      size[0] &= 0x3f;
      take_bytes(from_bytes<double>(size, {NumberType::natural, size.size()}, true, place)[0]);
    }
  else
    return false;
  return true;
}

void LegacyScanner::fail_cut_off() const
{
  fail(place, "the file is cut off");
}

std::string_view LegacyScanner::take_bytes(const double n)
{
  if (n > double(rest.size()))
    fail_cut_off();
  const std::string_view bytes = rest.substr(0, static_cast<std::size_t>(n));
  rest.remove_prefix(bytes.size());
  return bytes;
}
} // namespace bmz::vtk
