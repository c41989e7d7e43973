#include <bmz/input/encoding.h>
#include <bmz/input/names.h>
#include <bmz/problem/sheet.h>

#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/problem/csv.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
using Cells = std::vector<std::string_view>;
constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view comment_marks = "#%`";

[[noreturn]] void refuse_line(const std::string &path, std::size_t line, const std::string &cause)
{
  throw InputError(fmt::format("{}:{}: {}", path, line, cause));
}

bool is_comment(std::string_view text)
{
  return !text.empty() && comment_marks.find(text[0]) != npos;
}

bool has_number(const Cells &cells)
{
  return std::any_of(cells.begin(), cells.end(), read_cell_number);
}

/// Whether a header's @p cell is a unit in brackets. An index, as in "u[0]", is none.
bool is_unit(std::string_view cell)
{
  return (starts_with(cell, "(") || starts_with(cell, "[")) &&
         cell.find_first_not_of("()[]0123456789") != npos;
}

std::string column_name(std::string_view cell)
{
  const std::size_t bracket = std::min(cell.find_first_of("(["), cell.size());
  return to_identifier(is_unit(cell.substr(bracket)) ? cell.substr(0, bracket) : cell);
}

struct Header
{
  char separator;
  std::vector<std::string> names; ///< Empty for a column without one.
  std::string_view below;         ///< The rest of the file.
};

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
  for (const std::string_view cell : cells)
    if (separator != ' ' || !is_unit(cell))
      header.names.push_back(column_name(cell));
  if (std::none_of(header.names.begin(), header.names.end(), axis_of))
    return std::nullopt;
  return header;
}

/// Whether the first row of @p text has a number under one of the header's axes.
bool fits(const Header &header, std::string_view text)
{
  Cells cells;
  take_row(text, header.separator, cells);
  if (cells.size() < 2 || is_comment(cells[0]))
    return false;
  for (std::size_t c = 0; c < std::min(cells.size(), header.names.size()); ++c)
    if (axis_of(header.names[c]) && read_cell_number(cells[c]))
      return true;
  return false;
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
      if (text.data() >= header.below.data() && fits(header, head))
        return header;
    for (const char separator : {' ', '|', ',', ';', '\t'})
      if (auto header = try_header(head, separator))
      {
        header->below = text.substr(head.size() - header->below.size());
        candidates.insert(candidates.begin(), std::move(*header));
      }
    candidates.resize(std::min(candidates.size(), most_candidates));
  }
  throw InputError(path + ": expected a header that names the columns, such as 'x,y,speed', and "
                          "below it rows of numbers with the same separator.");
}

/// Collects the rows below a header.
class SheetBuilder
{
public:
  SheetBuilder(const Header &header, const std::string &path)
      : header(header), sheet{path, {}, {}}, faults(header.names.size())
  {
    for (const std::string &name : header.names)
      sheet.columns.push_back({name, {}});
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

  bool empty() const { return sheet.lines.empty(); }

  Sheet finish()
  {
    settle(points, '.', commas);
    settle(commas, ',', points);
    for (std::size_t c = 0; c < faults.size(); ++c)
      if (const auto &[line, cell] = faults[c]; line > 0 && !sheet.columns[c].values.empty())
        refuse_line(sheet.path, line,
                    fmt::format("expected a finite number in column '{}', but found {}.",
                                header.names[c], cell.empty() ? "nothing" : in_quotes(cell)));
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
};

bool repeats(const Header &header, const Cells &cells)
{
  return std::equal(cells.begin(), cells.end(), header.names.begin(), header.names.end(),
                    [](std::string_view cell, const std::string &name)
                    { return !read_cell_number(cell) && column_name(cell) == name; });
}
} // namespace

std::optional<std::size_t> axis_of(std::string_view name)
{
  // Each line is x, y, z and t: plain, as ParaView writes them, and as Fluent does.
  static const std::vector<std::string> names{"x",           "y",           "z",          "t",
                                              "Points0",     "Points1",     "Points2",    "time",
                                              "xcoordinate", "ycoordinate", "zcoordinate"};
  const auto index = find_name(name, names);
  return index ? std::optional(*index % 4) : std::nullopt;
}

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
    // "#N/A" and its like are a spreadsheet's errors, not comments.
    if (cells.empty() || (is_comment(cells[0]) && cells[0] != "#N/A" && !ends_with(cells[0], "!")))
      continue;
    const bool holds_units = builder.empty() && !has_number(cells);
    if (!holds_units && !repeats(header, cells))
      builder.add_row(cells, line);
  }
  return builder.finish();
}
} // namespace bmz
