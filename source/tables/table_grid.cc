#include "table_grid.h"

#include <bmz/base/round_off.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace bmz
{
namespace
{
constexpr std::size_t no_row = std::numeric_limits<std::size_t>::max();
constexpr std::string_view not_a_grid = "the rows do not fill a rectangular grid";

/// Whether the first row's position in space comes again with another value in @p column.
bool varies_in_place(const Column &column, const AxisColumns &axes)
{
  for (std::size_t row = 1; row < column.values.size(); ++row)
    if (column.values[row] != column.values[0] &&
        std::all_of(axes.begin(), axes.begin() + time_axis,
                    [&](const Column *axis)
                    { return axis == nullptr || axis->values[row] == axis->values[0]; }))
      return true;
  return false;
}

/// The distinct values of a @p column. Those within a relative @p tolerance count as one.
Axis make_axis(std::size_t direction, const Column &column, double tolerance)
{
  std::vector<double> nodes = column.values;
  std::sort(nodes.begin(), nodes.end());
  const double size = std::max(std::abs(nodes.front()), std::abs(nodes.back()));
  const double slack = 5e-6 * (nodes.back() - nodes.front()) + 1e-12 * size;
  nodes.erase(std::unique(nodes.begin(), nodes.end(),
                          [&](double a, double b) { return b - a <= tolerance * size; }),
              nodes.end());
  nodes.shrink_to_fit();
  return {direction, std::move(nodes), slack};
}

double count_points(const std::vector<Axis> &axes)
{
  double count = 1;
  for (const Axis &axis : axes)
    count *= static_cast<double>(axis.nodes.size());
  return count;
}

std::size_t point_of(std::size_t row, const AxisColumns &columns, const std::vector<Axis> &axes)
{
  std::size_t point = 0;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis)
    point = point * axis->nodes.size() + axis->locate(columns[axis->direction]->values[row]);
  return point;
}

bool is_filled(const Sheet &sheet, const AxisColumns &columns, const std::vector<Axis> &axes)
{
  if (count_points(axes) > static_cast<double>(sheet.lines.size()))
    return false;
  std::vector<bool> has_row(static_cast<std::size_t>(count_points(axes)));
  for (std::size_t row = 0; row < sheet.lines.size(); ++row)
    has_row[point_of(row, columns, axes)] = true;
  return std::find(has_row.begin(), has_row.end(), false) == has_row.end();
}

std::vector<Axis> make_axes(const Sheet &sheet, AxisColumns columns, int dim)
{
  std::fill(columns.begin() + dim, columns.begin() + time_axis, nullptr);
  std::vector<Axis> axes;
  // Round-off in the coordinates shows as a grid that the rows do not fill.
  for (const double tolerance : {1e-15, 1e-11, 1e-9, 3e-7})
  {
    axes.clear();
    for (std::size_t d = 0; d < columns.size(); ++d)
      if (columns[d] != nullptr)
        axes.push_back(make_axis(d, *columns[d], tolerance));
    for (const Axis &axis : axes)
      if (!std::isfinite(axis.slack))
        throw InputError(sheet.path + ": the coordinates are too large.");
    if (is_filled(sheet, columns, axes))
      break;
  }
  return axes;
}

/// Puts the rows on the grid. A point that comes again with other values is a jump in time.
class RowArranger
{
public:
  RowArranger(const Sheet &sheet, TableGrid &grid)
      : sheet(sheet), grid(grid), first(static_cast<std::size_t>(count_points(grid.axes)), no_row),
        second(first),
        n_times(grid.columns[time_axis] == nullptr ? 1 : grid.axes.back().nodes.size()),
        places(first.size() / n_times)
  {
  }

  void add(std::size_t row)
  {
    const std::size_t point = point_of(row, grid.columns, grid.axes);
    Place &place = places[point % places.size()];
    if (place.last_point != no_row)
    {
      place.rises = place.rises || point > place.last_point;
      place.falls = place.falls || point < place.last_point;
    }
    place.last_point = point;

    if (first[point] == no_row)
      first[point] = row;
    else if (second[point] != no_row && differing_column(second[point], row) != nullptr)
      refuse(second[point], row, " A jump takes two rows: the values before it, and those after.");
    else if (second[point] == no_row && differing_column(first[point], row) != nullptr)
    {
      if (n_times == 1 || !at_one_time(first[point], row))
        refuse(first[point], row, "");
      second[point] = row;
      ++place.n_jumps;
    }
  }

  /// Fills the grid's rows, and repeats the time of each jump.
  void finish()
  {
    check_filled();
    check_jumps();
    if (n_times == 1)
    {
      grid.rows = std::move(first);
      return;
    }
    std::vector<double> times;
    for (std::size_t k = 0; k < n_times; ++k)
    {
      const std::size_t begin = k * places.size(), end = begin + places.size();
      const bool jumps = std::any_of(second.data() + begin, second.data() + end,
                                     [](std::size_t row) { return row != no_row; });
      for (int side = 0; side < (jumps ? 2 : 1); ++side)
      {
        times.push_back(grid.axes.back().nodes[k]);
        for (std::size_t point = begin; point < end; ++point)
        {
          // Where the newest row comes first, so does the value after a jump.
          const bool takes_second = (side == 1) != places[point - begin].falls;
          grid.rows.push_back(takes_second && second[point] != no_row ? second[point]
                                                                      : first[point]);
        }
      }
    }
    grid.axes.back().nodes = std::move(times);
  }

private:
  /// How the rows of one position in space go through time.
  struct Place
  {
    std::size_t last_point = no_row;
    std::size_t n_jumps = 0;
    bool rises = false, falls = false;
  };

  const Column *differing_column(std::size_t a, std::size_t b) const
  {
    for (const Column &column : sheet.columns)
      if (!column.values.empty() && column.values[a] != column.values[b] &&
          !(std::isnan(column.values[a]) && std::isnan(column.values[b])) && !grid.is_axis(column))
        return &column;
    return nullptr;
  }

  /// Stricter than the grid, which may have merged two times to get rid of round-off in space.
  bool at_one_time(std::size_t a, std::size_t b) const
  {
    const std::vector<double> &times = grid.columns[time_axis]->values;
    return std::abs(times[a] - times[b]) <= round_off::sums * std::abs(times[a]);
  }

  [[noreturn]] void refuse(std::size_t earlier, std::size_t row, std::string_view hint) const
  {
    throw InputError(fmt::format("{}:{}: line {} gives another value of '{}' at this point.{}",
                                 sheet.path, sheet.lines[row], sheet.lines[earlier],
                                 differing_column(earlier, row)->name, hint));
  }

  void check_filled() const
  {
    const auto gap = std::find(first.begin(), first.end(), no_row);
    if (gap == first.end())
      return;
    std::string where;
    auto point = static_cast<std::size_t>(gap - first.begin());
    for (const Axis &axis : grid.axes)
    {
      where += fmt::format("{}{} = {}", where.empty() ? "" : ", ", axis_names[axis.direction],
                           axis.nodes[point % axis.nodes.size()]);
      point /= axis.nodes.size();
    }
    throw InputError(
        fmt::format("{}: {}: the row for {} is missing.", sheet.path, not_a_grid, where));
  }

  /// Two series in one file, or the two sides of an interface in space, must not pass for jumps.
  void check_jumps() const
  {
    const bool some_never_jump = std::any_of(places.begin(), places.end(),
                                             [](const Place &place) { return place.n_jumps == 0; });
    for (std::size_t point = 0; point < second.size(); ++point)
    {
      if (second[point] == no_row)
        continue;
      const Place &place = places[point % places.size()];
      if (place.rises && place.falls)
        refuse(first[point], second[point],
               " A repeated time is a jump only where the rows are in the order of time.");
      if (place.n_jumps == n_times && some_never_jump)
        refuse(first[point], second[point], " A table can jump in time, but not in space.");
    }
  }

  const Sheet &sheet;
  TableGrid &grid;
  /// The rows of each point, in the order of the file. Only a jump has a second.
  std::vector<std::size_t> first, second;
  std::size_t n_times;
  std::vector<Place> places;
};
} // namespace

AxisColumns find_axes(const Sheet &sheet)
{
  AxisColumns axes{};
  for (const bool in_time : {false, true})
    for (const Column &column : sheet.columns)
    {
      const auto axis = axis_of(column.name);
      // A column T is more often a temperature than the time.
      if (!axis || (*axis == time_axis) != in_time ||
          (in_time && column.name != "t" && !varies_in_place(column, axes)))
        continue;
      if (column.values.empty())
        throw InputError(fmt::format("{}: column '{}' holds no numbers.", sheet.path, column.name));
      // Beside x, a column X is a variable; beside t, so is T.
      const bool exact = column.name == axis_names.substr(*axis, 1);
      if (axes[*axis] == nullptr || exact)
        axes[*axis] = &column;
    }
  if (axes == AxisColumns{})
    throw InputError(sheet.path + ": no column is named x, y, z or t.");
  for (const Column *axis : axes)
    for (std::size_t row = 0; axis != nullptr && row < axis->values.size(); ++row)
      if (std::isnan(axis->values[row]))
        throw InputError(fmt::format("{}:{}: expected a finite number in column '{}', but found "
                                     "'NaN'.",
                                     sheet.path, sheet.lines[row], axis->name));
  return axes;
}

TableGrid find_grid(const Sheet &sheet, int dim)
{
  TableGrid grid;
  grid.columns = find_axes(sheet);
  grid.axes = make_axes(sheet, grid.columns, dim);
  const auto spans_space = [](const Axis &axis)
  { return axis.direction != time_axis && axis.nodes.size() > 1; };
  grid.scattered = std::count_if(grid.axes.begin(), grid.axes.end(), spans_space) > 1 &&
                   !is_filled(sheet, grid.columns, grid.axes);
  if (grid.scattered)
    return grid;

  const std::size_t n_rows = sheet.lines.size();
  if (count_points(grid.axes) > 2 * static_cast<double>(n_rows))
    throw InputError(fmt::format("{}: {}: their coordinates span {} points, but there are {} rows.",
                                 sheet.path, not_a_grid, count_points(grid.axes), n_rows));
  RowArranger arranger(sheet, grid);
  for (std::size_t row = 0; row < n_rows; ++row)
    arranger.add(row);
  arranger.finish();
  return grid;
}
} // namespace bmz
