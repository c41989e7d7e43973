#include <bmz/base/file.h>
#include <bmz/input/text.h>
#include <bmz/output/names.h>

#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <random>

namespace bmz::files
{
namespace
{
/// Takes @p prefix off @p text, if it is there.
bool take(std::string_view &text, const std::string_view prefix)
{
  if (text.substr(0, prefix.size()) != prefix)
    return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<std::uint64_t> take_number(std::string_view &text)
{
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc())
    return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

constexpr std::size_t tag_digits = 8;
constexpr std::string_view line_prefix = "line-", wall_prefix = "wall-",
                           outline_prefix = "outline-";

std::string table(const std::string_view prefix, const std::string_view title)
{
  std::string name(prefix);
  for (const unsigned char c : title)
    if (std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ' || c == '.' || c >= 0x80)
      name += static_cast<char>(c);
    else
      name += fmt::format("%{:02X}", c);
  return name + ".csv";
}

bool is_table(const std::string_view prefix, std::string_view name)
{
  return take(name, prefix) && name.size() > 4 && name.substr(name.size() - 4) == ".csv";
}
} // namespace

std::string field(const std::uint64_t step, const bool in_pieces)
{
  return fmt::format("solution-{:05}.{}", step, in_pieces ? "pvtu" : "vtu");
}

std::string field_piece(const std::uint64_t step, const int rank)
{
  return fmt::format("solution-{:05}.{:04}.vtu", step, rank);
}

std::optional<std::uint64_t> step_of(const std::string_view whole_name)
{
  std::string_view name = whole_name;
  if (!take(name, "solution-"))
    return std::nullopt;
  const auto step = take_number(name);
  if (!step)
    return std::nullopt;
  const auto rank = take(name, ".") ? take_number(name) : std::nullopt;
  const bool exact = rank ? whole_name == field_piece(*step, static_cast<int>(*rank))
                          : whole_name == field(*step, false) || whole_name == field(*step, true);
  return exact ? step : std::nullopt;
}

std::string line(const std::string_view line_name)
{
  return table(line_prefix, line_name);
}

std::string wall(const std::string_view part_name)
{
  return table(wall_prefix, part_name);
}

std::string outline(const std::string_view part_name)
{
  return table(outline_prefix, part_name);
}

bool is_named_table(const std::string_view name)
{
  return is_table(line_prefix, name) || is_table(wall_prefix, name) ||
         is_table(outline_prefix, name);
}

std::string concentrations(const std::string_view species)
{
  return fmt::format("concentration{}{}.ucn", species.empty() ? "" : "-", species);
}

bool is_concentrations(const std::string_view name)
{
  return name == concentrations("") ||
         (starts_with(name, "concentration-") && ends_with(name, ".ucn"));
}

std::string new_tag()
{
  return fmt::format(".{:0{}x}", std::random_device()(), tag_digits);
}

bool is_partial(std::string_view name)
{
  if (!ends_with(name, AtomicFile::suffix))
    return false;
  name.remove_suffix(AtomicFile::suffix.size());
  const std::size_t dot = name.find_last_not_of("0123456789abcdef");
  const bool has_tag =
      dot != std::string_view::npos && name[dot] == '.' && name.size() - dot == 1 + tag_digits;
  return opening_of(has_tag ? name.substr(0, dot) : name).has_value();
}

std::optional<std::string_view> opening_of(const std::string_view name)
{
  for (const Kind &kind : {summary, history, convergence, parameters, log, checkpoint, series})
    if (name == kind.name)
      return kind.opening;
  // The numbers of the first step and of the first period.
  if (is_concentrations(name))
    return std::string_view("\1\0\0\0\1\0\0\0", 8);
  if (step_of(name))
    return series.opening;
  if (is_table(line_prefix, name))
    return line_opening;
  if (is_table(wall_prefix, name))
    return wall_opening;
  if (is_table(outline_prefix, name))
    return outline_opening;
  return std::nullopt;
}
} // namespace bmz::files
