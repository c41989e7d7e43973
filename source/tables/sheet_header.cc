#include "sheet_header.h"

#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/tables/csv.h>
#include <bmz/tables/sheet.h>

#include <algorithm>
#include <array>

namespace bmz
{
namespace
{
constexpr std::array<char, 5> separators = {' ', '|', ',', ';', '\t'};

bool has_number(const Cells &cells)
{
  return std::any_of(cells.begin(), cells.end(), read_cell_number);
}

/// Whether a header's @p cell is a unit in brackets. An index, as in "u[0]", is none.
bool is_unit(std::string_view cell)
{
  return (starts_with(cell, "(") || starts_with(cell, "[")) &&
         cell.find_first_not_of("()[]0123456789") != std::string_view::npos;
}

std::string column_name(std::string_view cell)
{
  cell = cell.substr(0, cell.find(" @ "));
  const std::size_t bracket = std::min(cell.find_first_of("(["), cell.size());
  return to_identifier(is_unit(cell.substr(bracket)) ? cell.substr(0, bracket) : cell);
}

/// The time in the parameters of a COMSOL column, such as "t=0.1, k=2".
std::optional<double> time_in(const std::string_view parameters)
{
  const std::string padded = ' ' + std::string(parameters);
  const std::size_t start = padded.find(" t=");
  if (start == std::string_view::npos)
    return std::nullopt;
  const std::string_view rest = std::string_view(padded).substr(start + 3);
  return to_number(rest.substr(0, rest.find_first_of(", ")));
}

/// The first row of @p text, if it looks like a header with this @p separator.
std::optional<Header> try_header(std::string_view text, char separator)
{
  if (is_comment(text))
    text.remove_prefix(1);
  Cells cells;
  take_row(text, separator, cells);
  if (cells.size() < 2 || has_number(cells))
    return std::nullopt;
  Header header{separator, {}, text};
  // Where spaces separate the columns, they also cut up what follows a name.
  bool after_at = false;
  for (const std::string_view cell : cells)
  {
    after_at = separator == ' ' && !header.names.empty() &&
               (cell == "@" || (after_at && cell.find_first_of("=:") != std::string_view::npos));
    if (after_at && time_in(cell))
      header.times.back() = time_in(cell);
    if (after_at || (separator == ' ' && is_unit(cell)))
      continue;
    header.names.push_back(column_name(cell));
    header.times.push_back(time_in(cell.substr(std::min(cell.find(" @ "), cell.size()))));
  }
  if (std::none_of(header.names.begin(), header.names.end(), axis_of))
    return std::nullopt;
  return header;
}

/// The @p header, if the first row of @p text can stand under it.
std::optional<Header> header_fit(Header header, const std::string_view text)
{
  Cells cells;
  const auto take_cells = [&](const char separator)
  {
    std::string_view rest = text;
    take_row(rest, separator, cells);
    return cells.size() >= 2 && !is_comment(cells[0]);
  };
  if (take_cells(header.separator))
  {
    // R quotes its row labels but no numbers, and gives the labels no header.
    const bool labeled =
        starts_with(text, "\"") && !cells[1].empty() && *(cells[1].data() - 1) != '"';
    if (labeled && header.separator != ',' && cells.size() == header.names.size() + 1)
    {
      header.names.insert(header.names.begin(), "");
      header.times.emplace(header.times.begin());
    }
    if (header.has_coordinate(cells))
      return header;
  }
  // numpy writes the header as it is given, whatever separates the rows. Only a comma could be
  // part of a number, and then the count of cells tells.
  for (const char separator : separators)
    if (take_cells(separator) && cells.size() == header.names.size() &&
        std::all_of(cells.begin(), cells.end(), read_cell_number))
      return Header{separator, header.names, header.below, header.times};
  return std::nullopt;
}
} // namespace

bool is_comment(const std::string_view text)
{
  return !text.empty() && std::string_view("#%`").find(text[0]) != std::string_view::npos;
}

std::optional<std::size_t> axis_of(std::string_view name)
{
  // Each line is x, y, z and t: plain, as ParaView writes them, and as Fluent does.
  static const std::vector<std::string> names{"x",           "y",           "z",          "t",
                                              "Points0",     "Points1",     "Points2",    "time",
                                              "xcoordinate", "ycoordinate", "zcoordinate"};
  const auto index = find_name(name, names);
  return index ? std::optional(*index % 4) : std::nullopt;
}

bool Header::has_coordinate(const Cells &cells) const
{
  for (std::size_t c = 0; c < std::min(cells.size(), names.size()); ++c)
    if (axis_of(names[c]) && read_cell_number(cells[c]))
      return true;
  return false;
}

bool Header::is_repeated_in(const Cells &cells) const
{
  return std::equal(cells.begin(), cells.end(), names.begin(), names.end(),
                    [](std::string_view cell, const std::string &name)
                    { return !read_cell_number(cell) && column_name(cell) == name; });
}

Header find_header(std::string_view text, const std::string &path)
{
  constexpr std::size_t longest_title = 1 << 16;
  constexpr std::size_t most_candidates = 16;
  std::vector<Header> candidates; // The likeliest first.
  for (const std::size_t size = text.size(); !text.empty() && size - text.size() < longest_title;
       take_line(text))
  {
    const std::string_view head = text.substr(0, longest_title);
    for (const Header &header : candidates)
      if (const auto fitted =
              text.data() >= header.below.data() ? header_fit(header, head) : std::nullopt)
        return *fitted;
    for (const char separator : separators)
      if (auto header = try_header(head, separator))
      {
        header->below = text.substr(head.size() - header->below.size());
        candidates.insert(candidates.begin(), std::move(*header));
      }
    candidates.resize(std::min(candidates.size(), most_candidates));
  }
  if (candidates.empty())
    throw InputError(path +
                     ": expected a header that names the columns, such as 'x,y,speed'. At least "
                     "one must be called x, y, z or t, with any unit in brackets, as in 'x [m]'.");
  throw InputError(path + ": no row below the header has plain numbers for x, y, z or t. Rows that "
                          "begin with '#' or '%' are comments.");
}
} // namespace bmz
