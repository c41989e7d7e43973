#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/tables/csv.h>
#include <bmz/tables/sheet.h>

#include "sheet_header.h"
#include "sheet_tidy.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
[[noreturn]] void refuse_line(const std::string &path, std::size_t line, const std::string &cause)
{
  throw InputError(fmt::format("{}:{}: {}", path, line, cause));
}

/// Whether a row begins with #N/A, #DIV/0! or their like, or with the #### of a narrow column.
bool is_spreadsheet_error(const Cells &cells)
{
  const std::string_view first = cells[0];
  const bool hashes = first.size() > 2 && first.find_first_not_of('#') == std::string_view::npos;
  const bool code = starts_with(first, "#") && first.find(' ') == std::string_view::npos &&
                    (first == "#N/A" || ends_with(first, "!") || ends_with(first, "?"));
  return code || (hashes && cells.size() > 1 &&
                  (read_cell_number(cells[1]) || starts_with(cells[1], "###")));
}

/// Collects the rows below a header.
class SheetBuilder
{
public:
  SheetBuilder(const Header &header, const std::string &path)
      : header(header), sheet{path, {}, {}}, faults(header.names.size())
  {
    for (const std::string &name : header.names)
    {
      sheet.columns.push_back({name, {}});
      has_places = has_places || axis_of(name).value_or(time_axis) != time_axis;
    }
  }

  void add_row(const Cells &cells, std::size_t line)
  {
    bool past_labels = false; // Row labels come first and have no header.
    for (std::size_t c = 0; c < std::max(cells.size(), header.names.size()); ++c)
    {
      const std::string_view cell = c < cells.size() ? cells[c] : "";
      if (c < header.names.size() && !header.names[c].empty())
      {
        past_labels = true;
        add_cell(c, cell, line);
      }
      else if (past_labels && read_cell_number(cell))
        refuse_line(sheet.path, line,
                    fmt::format("the number {} in column {} has no header.{}", cell, c + 1,
                                header.separator == ','
                                    ? " With decimal commas, separate the columns by ';'."
                                    : ""));
    }
    sheet.lines.push_back(line);
  }

  /// A comment with a coordinate in its place may be a row, whose label is such as #2.
  void add_comment(const Cells &cells, std::size_t line)
  {
    if (doubtful_comment.line == 0 && cells.size() <= header.names.size() &&
        header.has_coordinate(cells))
      doubtful_comment = {line, cells[0]};
  }

  /// Whether @p cells are the units below the header. Beside a unit of length or time, 1 is one
  /// too.
  bool are_units(const Cells &cells) const
  {
    if (!sheet.lines.empty() || header.has_coordinate(cells))
      return false;
    const auto measures_axis = [](const std::string_view cell) {
      return find_name(to_identifier(cell), {"mm", "cm", "m", "km", "s", "min", "h"}).has_value();
    };
    const bool named = std::any_of(cells.begin(), cells.end(), measures_axis);
    const auto is_unit = [named](const std::string_view cell)
    { return !read_cell_number(cell) || (named && (cell == "1" || cell == "(1)")); };
    return std::all_of(cells.begin(), cells.end(), is_unit);
  }

  Sheet finish()
  {
    if (doubtful_comment.line > 0 && sheet.columns[0].values.empty())
      refuse_line(sheet.path, doubtful_comment.line,
                  fmt::format("{} is ambiguous: it may label a row or begin a comment. Remove its "
                              "first character, or the row.",
                              in_quotes(doubtful_comment.cell)));
    settle(points, '.', commas);
    settle(commas, ',', points);
    for (std::size_t c = 0; c < faults.size(); ++c)
      if (const auto &[line, cell] = faults[c]; line > 0 && !sheet.columns[c].values.empty())
        refuse_line(sheet.path, line,
                    fmt::format("expected a finite number in column '{}', but found {}.",
                                header.names[c], cell.empty() ? "nothing" : in_quotes(cell)));
    unfold_times(header.times, sheet);
    std::vector<Column> &columns = sheet.columns;
    columns.erase(std::remove_if(columns.begin(), columns.end(),
                                 [](const Column &column) { return column.name.empty(); }),
                  columns.end());
    return std::move(sheet);
  }

private:
  struct Spot
  {
    std::size_t line = 0;
    std::string_view cell;
  };

  /// What the file shows about '.' or ','.
  struct Mark
  {
    bool is_decimal = false;
    /// The column and the row of each cell like 1,234.
    std::vector<std::pair<std::size_t, std::size_t>> doubtful;
    Spot first_doubtful;
  };

  void add_cell(std::size_t column, std::string_view cell, std::size_t line)
  {
    const auto number = read_cell_number(cell);
    if (!number)
    {
      // Exporters write this at the points outside their domain.
      if (const std::string word = lower_case(cell);
          has_places && (word == "nan" || word == "-nan"))
        return sheet.columns[column].values.push_back(NAN);
      if (faults[column].line == 0)
        faults[column] = {line, cell};
      return;
    }
    std::vector<double> &values = sheet.columns[column].values;
    Mark &mark = number->decimal_mark == '.' ? points : commas;
    if (number->doubtful)
    {
      if (mark.doubtful.empty())
        mark.first_doubtful = {line, cell};
      mark.doubtful.emplace_back(column, values.size());
    }
    else if (number->decimal_mark != 0)
      mark.is_decimal = true;
    values.push_back(number->value);
  }

  /// Decides by the rest of the file whether @p mark groups thousands in its doubtful cells.
  void settle(const Mark &mark, char symbol, const Mark &other)
  {
    const bool customary = symbol == '.' && header.separator != ';';
    if (mark.doubtful.empty() || (!other.is_decimal && (mark.is_decimal || customary)))
      return;
    if (mark.is_decimal == other.is_decimal)
      refuse_line(sheet.path, mark.first_doubtful.line,
                  fmt::format("{} is ambiguous: its '{}' may mark decimals or thousands. Write all "
                              "decimals with one mark, and thousands with none.",
                              in_quotes(mark.first_doubtful.cell), symbol));
    for (const auto &[column, row] : mark.doubtful)
    {
      double &value = sheet.columns[column].values[row];
      value = std::round(1000 * value);
    }
  }

  const Header &header;
  Sheet sheet;
  std::vector<Spot> faults; ///< The first cell of each column that is no number.
  Mark points, commas;
  Spot doubtful_comment;
  bool has_places = false;
};
} // namespace

Sheet read_sheet(std::string_view bytes, const std::string &path)
{
  const std::string text = decode_text(bytes, path);
  const Header header = find_header(text, path);
  const auto count_lines = [](std::string_view part)
  { return static_cast<std::size_t>(std::count(part.begin(), part.end(), '\n')); };
  std::size_t next_line = 1 + count_lines({text.data(), text.size() - header.below.size()});
  if (header.names.size() > limits::table_columns)
    refuse_line(path, next_line - 1,
                fmt::format("there are more columns than the limit of {}.", limits::table_columns));

  SheetBuilder builder(header, path);
  Cells cells;
  for (std::string_view rest = header.below; !rest.empty();)
  {
    const std::string_view before = rest;
    take_row(rest, header.separator, cells);
    const std::size_t line = next_line;
    next_line += count_lines(before.substr(0, before.size() - rest.size()));
    if (cells.empty())
      continue;
    if (is_comment(cells[0]) && !is_spreadsheet_error(cells))
      builder.add_comment(cells, line);
    else if (!builder.are_units(cells) && !header.is_repeated_in(cells))
      builder.add_row(cells, line);
  }
  return builder.finish();
}
} // namespace bmz
