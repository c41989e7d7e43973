#include "table_scatter.h"

#include <bmz/base/range.h>
#include <bmz/error.h>
#include <bmz/input/expression.h>

#include "point_cloud.h"

#include <fmt/core.h>

namespace bmz
{
namespace
{
/// The points of a table, for each of its times.
struct Scatter
{
  /// The axes in space that the table has.
  std::vector<std::size_t> directions;
  std::optional<Axis> time;
  std::vector<std::unique_ptr<PointCloud>> clouds;
  std::vector<std::vector<std::size_t>> rows;
};

std::shared_ptr<const Scatter> find_scatter(const Sheet &sheet, const TableGrid &grid)
{
  auto scatter = std::make_shared<Scatter>();
  for (const Axis &axis : grid.axes)
    if (axis.direction == time_axis)
      scatter->time = axis;
    else
      scatter->directions.push_back(axis.direction);
  const std::optional<Axis> &time = scatter->time;
  std::vector<std::vector<std::size_t>> &rows = scatter->rows;
  rows.resize(time ? time->nodes.size() : 1);
  for (std::size_t row = 0; row < sheet.lines.size(); ++row)
    rows[time ? time->locate(grid.columns[time_axis]->values[row]) : 0].push_back(row);

  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    if (time && rows[k].size() != rows[0].size())
      throw InputError(fmt::format("{}: each time needs as many rows, but t = {} has {} and t = {} "
                                   "has {}.",
                                   sheet.path, time->nodes[0], rows[0].size(), time->nodes[k],
                                   rows[k].size()));
    std::vector<Point> points(rows[k].size());
    for (std::size_t i = 0; i < points.size(); ++i)
      for (std::size_t d = 0; d < scatter->directions.size(); ++d)
        points[i][d] = grid.columns[scatter->directions[d]]->values[rows[k][i]];
    scatter->clouds.push_back(std::make_unique<PointCloud>(
        std::move(points), static_cast<int>(scatter->directions.size())));
  }
  return scatter;
}

struct ScatteredTable
{
  std::shared_ptr<const Scatter> scatter;
  /// For each time.
  std::vector<std::vector<double>> values;
  /// A fit may overshoot, but a coefficient must keep its sign.
  Range range;
  std::string name, path;
  int dim;

  double at(const Samples &samples, const std::size_t i) const
  {
    const auto refuse = [&](const char *reason)
    {
      return InputError(fmt::format("{}: '{}' is needed at {}, {}.", path, name,
                                    describe_sample(samples, i, dim, scatter->time.has_value()),
                                    reason));
    };
    Point p{};
    for (std::size_t d = 0; d < scatter->directions.size(); ++d)
      p[d] = samples.points[i][scatter->directions[d]];
    const auto in_slice = [&](const std::size_t k)
    {
      const std::optional<double> value = scatter->clouds[k]->interpolate(values[k], p);
      if (!value)
        throw refuse("outside the table's scattered points, or where they have no numbers");
      return std::clamp(*value, range.low, range.high);
    };
    if (!scatter->time)
      return in_slice(0);
    const std::vector<double> &times = scatter->time->nodes;
    const double time = std::clamp(samples.time, times.front(), times.back());
    if (!(std::abs(time - samples.time) <= scatter->time->slack))
      throw refuse("outside the table's times");
    const std::size_t k = scatter->time->locate(time);
    const double value = in_slice(k);
    return time == times[k]
               ? value
               : value + (time - times[k]) / (times[k + 1] - times[k]) * (in_slice(k + 1) - value);
  }
};
} // namespace

std::vector<TableVariable> scattered_variables(const Sheet &sheet, const TableGrid &grid,
                                               const int dim)
{
  const std::shared_ptr<const Scatter> scatter = find_scatter(sheet, grid);
  std::optional<TimeSeries> series;
  if (const std::optional<Axis> &time = scatter->time)
  {
    series = {time->nodes.front(), time->nodes.back(), time->slack, {}};
    for (std::size_t k = 1; k + 1 < time->nodes.size(); ++k)
      series->events.push_back({time->nodes[k], false});
  }

  std::vector<TableVariable> variables;
  for (const Column &column : sheet.columns)
  {
    if (grid.is_axis(column))
      continue;
    ScatteredTable table{scatter, {}, {}, column.name, sheet.path, dim};
    for (const std::vector<std::size_t> &rows : scatter->rows)
    {
      std::vector<double> &values = table.values.emplace_back();
      for (const std::size_t row : rows)
        if (!std::isnan(values.emplace_back(column.values.empty() ? NAN : column.values[row])))
          table.range.include(values.back());
    }
    Field field;
    field.place = sheet.path;
    field.varies_in_space = true;
    field.varies_in_time = series.has_value();
    field.evaluate = [own = std::make_shared<const ScatteredTable>(std::move(table))](
                         const Samples &samples, double *values)
    {
      for (std::size_t i = 0; i < samples.size; ++i)
        values[i] = own->at(samples, i);
    };
    variables.push_back({{column.name, std::move(field)}, series});
  }
  return variables;
}
} // namespace bmz
