#include "sheet_tidy.h"
#include "table_scatter.h"

#include <bmz/error.h>
#include <bmz/input/expression.h>
#include <bmz/tables/table.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

namespace bmz
{
namespace
{
/// ParaView writes zeros for the points that lie outside its data, and marks them in this column.
constexpr std::string_view mask_name = "vtkValidPointMask";

/// The node at or below @p x, and the weight of the next one. The last number below a jump has the
/// value before it, without round-off.
std::pair<std::size_t, double> bracket(const Axis &axis, double x)
{
  const std::vector<double> &nodes = axis.nodes;
  if (x < nodes.front())
    return {0, 0};
  const std::size_t k = axis.locate(x);
  if (k + 1 == nodes.size())
    return {k, 0};
  if (k + 2 < nodes.size() && nodes[k + 1] == nodes[k + 2] &&
      std::nextafter(x, nodes[k + 1]) == nodes[k + 1])
    return {k + 1, 0};
  return {k, (x - nodes[k]) / (nodes[k + 1] - nodes[k])};
}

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
      const auto [k, s] = bracket(axis, x);
      for (std::size_t c = 0; c < n_corners; ++c)
      {
        corners[c] += k * stride;
        corners[n_corners + c] = corners[c] + stride;
        weights[n_corners + c] = weights[c] * s;
        weights[c] *= 1 - s;
      }
      n_corners *= s > 0 ? 2 : 1;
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
      throw InputError(fmt::format(
          "{}: '{}' is needed at {}, where all points around are NaN, or {} marks them as invalid.",
          path, name, describe_sample(samples, i, dim, false), mask_name));
    return sum / weight;
  }
};

/// The jumps of a column, and the times at which it turns, at any position in space.
std::vector<TimeEvent> find_events(const std::vector<double> &times,
                                   const std::vector<double> &values)
{
  const std::size_t n_places = values.size() / times.size();
  // The sign of the change from time k to the next. It is 0 beside an invalid point.
  const auto trend = [&](std::size_t k, std::size_t place)
  {
    const double from = values[k * n_places + place], to = values[(k + 1) * n_places + place];
    return static_cast<int>(to > from) - static_cast<int>(to < from);
  };
  std::vector<TimeEvent> events;
  for (std::size_t k = 0; k < times.size(); ++k)
  {
    const std::size_t before = k;
    const bool repeated = k + 1 < times.size() && times[k + 1] == times[k];
    k += repeated ? 1 : 0;
    const bool is_inner = before > 0 && k + 1 < times.size();
    bool jumps = false, turns = false;
    for (std::size_t place = 0; place < n_places; ++place)
    {
      jumps = jumps || (repeated && trend(before, place) != 0);
      turns = turns || (is_inner && trend(before - 1, place) != trend(k, place));
    }
    if (jumps || turns)
      events.push_back({times[k], jumps});
  }
  return events;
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

std::vector<TableVariable> gridded_variables(const Sheet &sheet, const TableGrid &grid, int dim)
{
  const std::vector<std::size_t> &rows = grid.rows;
  std::vector<TableVariable> variables;
  for (const Column &column : sheet.columns)
  {
    if (grid.is_axis(column))
      continue;
    std::vector<double> values(column.values.empty() ? 0 : rows.size());
    for (std::size_t point = 0; point < values.size(); ++point)
      values[point] = column.values[rows[point]];
    std::optional<TimeSeries> series;
    if (grid.columns[time_axis] != nullptr)
    {
      const Axis &time = grid.axes.back();
      series = {time.nodes.front(), time.nodes.back(), time.slack, find_events(time.nodes, values)};
    }
    variables.push_back(
        {{column.name, make_field({grid.axes, std::move(values), column.name, sheet.path, dim})},
         std::move(series)});
  }
  return variables;
}

void apply_mask(const TableGrid &grid, Sheet &sheet)
{
  for (const Column &mask : sheet.columns)
    for (std::size_t row = 0; mask.name == mask_name && row < mask.values.size(); ++row)
      for (Column &column : sheet.columns)
        if (mask.values[row] == 0 && &column != &mask && !grid.is_axis(column) &&
            !column.values.empty())
          column.values[row] = NAN;
}
} // namespace

std::vector<TableVariable> table_variables(Sheet sheet, int dim)
{
  drop_repeated_columns(sheet);
  drop_equal_layers(find_axes(sheet), dim, sheet);
  const TableGrid grid = find_grid(sheet, dim);
  apply_mask(grid, sheet);
  std::vector<TableVariable> variables =
      (grid.scattered ? scattered_variables : gridded_variables)(sheet, grid, dim);
  if (variables.empty())
    throw InputError(sheet.path + ": the table has no column besides x, y, z and t.");
  return variables;
}
} // namespace bmz
