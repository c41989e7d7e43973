#include <bmz/error.h>
#include <bmz/input/expression.h>
#include <bmz/problem/table.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <set>

namespace bmz
{
namespace
{
constexpr std::size_t time_axis = 3;
constexpr std::string_view axis_names = "xyzt";

/// ParaView writes zeros for the points that lie outside its data, and marks them in this column.
constexpr std::string_view mask_name = "vtkValidPointMask";

/// The column of x, y, z and t, or null.
using AxisColumns = std::array<const Column *, 4>;

struct Axis
{
  std::size_t direction; ///< An index into axis_names.
  std::vector<double> nodes;
  /// How far outside a point may lie. A table saved with six digits ends short of π by less.
  double slack;

  /// The node at or below @p x, which lies between the first and the last.
  std::size_t locate(double x) const
  {
    if (x >= nodes.back())
      return nodes.size() - 1;
    const auto if_uniform =
        static_cast<std::size_t>((x - nodes.front()) / (nodes.back() - nodes.front()) *
                                 static_cast<double>(nodes.size() - 1));
    if (if_uniform + 1 < nodes.size() && nodes[if_uniform] <= x && x < nodes[if_uniform + 1])
      return if_uniform;
    return static_cast<std::size_t>(std::upper_bound(nodes.begin(), nodes.end(), x) -
                                    nodes.begin() - 1);
  }
};

/// Values on a grid, in which the first axis runs fastest.
struct Interpolant
{
  std::vector<Axis> axes;
  std::vector<double> values;
  std::string name, path;
  int dim;

  double at(const Samples &samples, std::size_t i) const
  {
    // The corners of the grid's cell, and their weights, double with each axis.
    std::array<std::size_t, 16> corners{0};
    std::array<double, 16> weights{1};
    std::size_t n_corners = 1, stride = 1;
    for (const Axis &axis : axes)
    {
      const std::vector<double> &nodes = axis.nodes;
      const double x =
          axis.direction == time_axis ? samples.time : samples.points[i][axis.direction];
      const double inside = std::clamp(x, nodes.front(), nodes.back());
      if (!(std::abs(x - inside) <= axis.slack))
        throw InputError(
            fmt::format("{}: '{}' is needed at {}, outside the table, where {} runs from {} to {}.",
                        path, name, describe_sample(samples, i, dim, axis.direction == time_axis),
                        axis_names[axis.direction], nodes.front(), nodes.back()));
      const std::size_t k = axis.locate(inside);
      const bool between = inside > nodes[k];
      const double s = between ? (inside - nodes[k]) / (nodes[k + 1] - nodes[k]) : 0;
      for (std::size_t c = 0; c < n_corners; ++c)
      {
        corners[c] += k * stride;
        corners[n_corners + c] = corners[c] + stride;
        weights[n_corners + c] = weights[c] * s;
        weights[c] *= 1 - s;
      }
      n_corners *= between ? 2 : 1;
      stride *= nodes.size();
    }
    // Differences keep a constant table exactly constant.
    double value = values[corners[0]];
    for (std::size_t c = 1; c < n_corners; ++c)
      value += weights[c] * (values[corners[c]] - values[corners[0]]);
    return std::isnan(value) ? mean_of_valid(samples, i, corners, weights, n_corners) : value;
  }

  /// Beside a point without a value, the other corners share its weight.
  double mean_of_valid(const Samples &samples, std::size_t i,
                       const std::array<std::size_t, 16> &corners,
                       const std::array<double, 16> &weights, std::size_t n_corners) const
  {
    double sum = 0, weight = 0;
    for (std::size_t c = 0; c < n_corners; ++c)
      if (!std::isnan(values[corners[c]]))
      {
        sum += weights[c] * values[corners[c]];
        weight += weights[c];
      }
    if (weight == 0)
      throw InputError(
          fmt::format("{}: '{}' is needed at {}, where {} marks all points around as invalid.",
                      path, name, describe_sample(samples, i, dim, false), mask_name));
    return sum / weight;
  }
};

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
  return axes;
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

double width(const Column *column)
{
  if (column == nullptr)
    return 0;
  const auto [low, high] = std::minmax_element(column->values.begin(), column->values.end());
  return *high - *low;
}

std::vector<Axis> make_axes(const Sheet &sheet, AxisColumns columns, int dim)
{
  if (dim == 2)
  {
    if (width(columns[2]) > 3e-7 * std::max(width(columns[0]), width(columns[1])))
      throw InputError(sheet.path + ": the table varies in z, but the Dimension is 2.");
    columns[2] = nullptr;
  }
  std::vector<Axis> axes;
  // Round-off in the coordinates shows as a grid with more points than there are rows.
  for (const double tolerance : {1e-15, 1e-11, 1e-9, 3e-7})
  {
    axes.clear();
    for (std::size_t d = 0; d < columns.size(); ++d)
      if (columns[d] != nullptr)
        axes.push_back(make_axis(d, *columns[d], tolerance));
    if (count_points(axes) <= static_cast<double>(sheet.lines.size()))
      break;
  }
  for (const Axis &axis : axes)
    if (!std::isfinite(axis.slack))
      throw InputError(sheet.path + ": the coordinates are too large.");

  return axes;
}

/// The row of each point of the grid.
std::vector<std::size_t> arrange_rows(const Sheet &sheet, const AxisColumns &columns,
                                      const std::vector<Axis> &axes)
{
  const std::size_t n_rows = sheet.lines.size();
  const std::string not_a_grid = sheet.path + ": the rows do not fill a rectangular grid: ";
  if (count_points(axes) > 2 * static_cast<double>(n_rows))
    throw InputError(fmt::format("{}their coordinates span {} points, but there are {} rows.",
                                 not_a_grid, count_points(axes), n_rows));

  std::vector<std::size_t> rows(static_cast<std::size_t>(count_points(axes)), n_rows);
  for (std::size_t row = 0; row < n_rows; ++row)
  {
    std::size_t point = 0;
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis)
      point = point * axis->nodes.size() + axis->locate(columns[axis->direction]->values[row]);
    if (rows[point] != n_rows)
      for (const Column &column : sheet.columns)
        if (!column.values.empty() && column.values[row] != column.values[rows[point]] &&
            std::find(columns.begin(), columns.end(), &column) == columns.end())
          throw InputError(fmt::format("{}:{}: line {} gives another value of '{}' at this point.",
                                       sheet.path, sheet.lines[row], sheet.lines[rows[point]],
                                       column.name));
    rows[point] = row;
  }

  if (const auto gap = std::find(rows.begin(), rows.end(), n_rows); gap != rows.end())
  {
    std::string where;
    auto point = static_cast<std::size_t>(gap - rows.begin());
    for (const Axis &axis : axes)
    {
      where += fmt::format("{}{} = {}", where.empty() ? "" : ", ", axis_names[axis.direction],
                           axis.nodes[point % axis.nodes.size()]);
      point /= axis.nodes.size();
    }
    throw InputError(fmt::format("{}the row for {} is missing.", not_a_grid, where));
  }
  return rows;
}

Field make_field(Interpolant interpolant)
{
  Field field;
  field.place = interpolant.path;
  for (const Axis &axis : interpolant.axes)
    (axis.direction == time_axis ? field.varies_in_time : field.varies_in_space) = true;
  field.evaluate = [table = std::make_shared<const Interpolant>(std::move(interpolant))](
                       const Samples &samples, double *values)
  {
    if (table->values.empty())
      throw InputError(fmt::format("{}: column '{}' holds no numbers.", table->path, table->name));
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = table->at(samples, i);
  };
  return field;
}
} // namespace

std::vector<Variable> table_variables(const Sheet &sheet, int dim)
{
  std::set<std::string> names;
  for (const Column &column : sheet.columns)
    if (!names.insert(column.name).second)
      throw InputError(fmt::format("{}: two columns are named '{}'.", sheet.path, column.name));

  const AxisColumns columns = find_axes(sheet);
  const std::vector<Axis> axes = make_axes(sheet, columns, dim);
  const std::vector<std::size_t> rows = arrange_rows(sheet, columns, axes);
  const auto mask =
      std::find_if(sheet.columns.begin(), sheet.columns.end(),
                   [](const Column &c) { return c.name == mask_name && !c.values.empty(); });
  std::vector<Variable> variables;
  for (const Column &column : sheet.columns)
  {
    if (std::find(columns.begin(), columns.end(), &column) != columns.end())
      continue;
    std::vector<double> values(column.values.empty() ? 0 : rows.size());
    const bool masked = mask != sheet.columns.end() && &column != &*mask;
    for (std::size_t point = 0; point < values.size(); ++point)
      values[point] = masked && mask->values[rows[point]] == 0 ? NAN : column.values[rows[point]];
    variables.push_back(
        {column.name, make_field({axes, std::move(values), column.name, sheet.path, dim})});
  }
  if (variables.empty())
    throw InputError(sheet.path + ": the table has no column besides x, y, z and t.");
  return variables;
}
} // namespace bmz
