#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace bmz
{
Scope read_constants(const Entry &list)
{
  std::vector<std::pair<std::string, Entry>> definitions;
  for (const Entry &piece : split_list(list, ",;"))
  {
    const std::size_t equals = piece.text.find('=');
    const std::string name(trim(std::string_view(piece.text).substr(0, equals)));
    if (equals != std::string::npos && is_identifier(name))
      definitions.emplace_back(name, Entry{std::string(trim(piece.text.substr(equals + 1))),
                                           fmt::format("{}: {}", list.place, name)});
    else if (!definitions.empty() && is_digit(piece.text[0]) &&
             list.text.find(',' + piece.text) != std::string::npos)
      definitions.back().second.text += ',' + piece.text; // The comma was a decimal one.
    else
      refuse(list, fmt::format("expected 'name = value', separated by ',', but found {}.",
                               in_quotes(piece.text)));
  }

  // All names come first, so that a later E is never taken for the number e.
  Scope scope;
  std::set<std::string> names;
  for (const auto &[name, value] : definitions)
  {
    if (name == "x" || name == "y" || name == "z" || name == "t")
      refuse(list, fmt::format("'{}' is a coordinate or the time. Choose another name.", name));
    if (!names.insert(name).second)
      refuse(list, fmt::format("{} is defined twice.", in_quotes(name)));
    scope.variables.push_back({name, {{}, true, false, std::nullopt, value.place}});
  }
  for (std::size_t i = 0; i < definitions.size(); ++i)
  {
    const Entry &value = definitions[i].second;
    Field field = compile_expression(value, scope);
    if (!field.constant)
      refuse(value, in_quotes(value.text) + " can use only the constants that come before it.");
    scope.variables[i].field = std::move(field);
  }
  return scope;
}

unsigned read_whole_number(const Entry &entry, const Scope &constants, std::uint64_t least,
                           std::uint64_t most)
{
  const double value = evaluate_constant(entry, constants);
  const double whole = std::round(value);
  if (std::abs(value - whole) > 1e-12 * std::abs(whole) || whole < static_cast<double>(least) ||
      whole > static_cast<double>(most))
    refuse(entry, fmt::format("expected a whole number from {} to the limit of {}, but found {}.",
                              least, most, in_quotes(entry.text)));
  return static_cast<unsigned>(whole);
}

std::vector<Entry> split_or_repeat(const Entry &vector, int n)
{
  const auto count = static_cast<std::size_t>(n);
  if (!try_components(vector, count) && try_components(vector, 1))
    return std::vector<Entry>(count, vector);
  return split_components(vector, count, n == 2 ? "x, y" : "x, y, z");
}

std::vector<Entry> split_counts(Entry counts, int n)
{
  std::string &text = counts.text;
  constexpr std::string_view times = "×";
  if (text.find_first_not_of("0123456789 xX×") == std::string::npos)
  {
    const auto is_times = [&](char c) { return c == 'x' || c == 'X' || c == times[0]; };
    std::replace_if(text.begin(), text.end(), is_times, ',');
    std::replace(text.begin(), text.end(), times[1], ' ');
  }
  return split_or_repeat(counts, n);
}

Point read_point(const std::vector<Entry> &components, int first, int dim, const Scope &constants)
{
  Point point{};
  for (int d = 0; d < dim; ++d)
    point[d] = evaluate_constant(components[first + d], constants);
  return point;
}

std::size_t read_choice_index(const Entry &entry, const std::vector<std::string> &names)
{
  const auto index = find_name(entry.text, names);
  if (!index)
    refuse(entry,
           fmt::format("unknown value {}. {}", in_quotes(entry.text), suggest(entry.text, names)));
  return *index;
}

bool read_bool(const Entry &entry)
{
  return read_choice_index(entry, {"true", "false", "yes", "no", "on", "off", "1", "0"}) % 2 == 0;
}
} // namespace bmz
