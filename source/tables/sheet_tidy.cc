#include "sheet_tidy.h"

#include <bmz/error.h>

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace bmz
{
namespace
{
/// Numbers that were saved with six digits agree to this fraction of their column's largest.
constexpr double agreement = 2e-5;
/// A column this much smaller than another holds round-off, as the third velocity of a 2D flow.
constexpr double noise_fraction = 1e-7;
/// An axis this much shorter than the table's others has no extent.
constexpr double flat_fraction = 3e-7;

double largest(const Column &column)
{
  double size = 0;
  for (const double value : column.values)
    size = std::max(size, std::abs(value));
  return size;
}

bool agree(const double a, const double b, const double size)
{
  return std::abs(a - b) <= agreement * size || (std::isnan(a) && std::isnan(b));
}

double width(const Column *column)
{
  if (column == nullptr)
    return 0;
  const auto [low, high] = std::minmax_element(column->values.begin(), column->values.end());
  return *high - *low;
}

/// The rows at each value of the axis @p across, ordered by the other axes.
std::vector<std::vector<std::size_t>> layers_of(const AxisColumns &axes, const std::size_t across)
{
  const std::vector<double> &heights = axes[across]->values;
  std::vector<std::size_t> rows(heights.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](auto a, auto b) { return heights[a] < heights[b]; });
  const double step = agreement * width(axes[across]);
  std::vector<std::vector<std::size_t>> layers;
  for (const std::size_t row : rows)
  {
    if (layers.empty() || heights[row] - heights[layers.back()[0]] > step)
      layers.emplace_back();
    layers.back().push_back(row);
  }
  const auto is_before = [&](const std::size_t a, const std::size_t b)
  {
    for (const Column *axis : axes)
      if (axis != nullptr && axis != axes[across] && axis->values[a] != axis->values[b])
        return axis->values[a] < axis->values[b];
    return a < b;
  };
  for (std::vector<std::size_t> &layer : layers)
    std::sort(layer.begin(), layer.end(), is_before);
  return layers;
}

bool are_equal(const Sheet &sheet, const Column &across,
               const std::vector<std::vector<std::size_t>> &layers)
{
  double noise = 0;
  for (const Column &column : sheet.columns)
    noise = std::max(noise, axis_of(column.name) ? 0 : noise_fraction * largest(column));
  for (const Column &column : sheet.columns)
  {
    const double size = largest(column);
    const auto same = [&](const std::size_t a, const std::size_t b)
    { return agree(column.values[a], column.values[b], size); };
    const bool counts = &column != &across && (size > noise || axis_of(column.name));
    for (const std::vector<std::size_t> &layer : layers)
      if (counts && !column.values.empty() &&
          !std::equal(layer.begin(), layer.end(), layers[0].begin(), layers[0].end(), same))
        return false;
  }
  return true;
}

template <typename T>
void keep_rows(const std::vector<std::size_t> &rows, std::vector<T> &values)
{
  for (std::size_t k = 0; k < rows.size() && !values.empty(); ++k)
    values[k] = values[rows[k]];
  values.resize(values.empty() ? 0 : rows.size());
}
} // namespace

void unfold_times(const std::vector<std::optional<double>> &times, Sheet &sheet)
{
  std::map<double, std::map<std::string, const Column *>> by_time;
  std::set<std::string> names;
  for (std::size_t c = 0; c < times.size(); ++c)
    if (times[c])
    {
      names.insert(sheet.columns[c].name);
      if (!by_time[*times[c]].emplace(sheet.columns[c].name, &sheet.columns[c]).second)
        return;
    }
  if (by_time.size() < 2)
    return;

  Sheet unfolded{sheet.path, {{"t", {}}}, {}};
  for (std::size_t c = 0; c < sheet.columns.size(); ++c)
    if (!times[c])
    {
      std::vector<double> &values = unfolded.columns.emplace_back(sheet.columns[c]).values;
      for (std::size_t k = 1; k < by_time.size(); ++k)
        values.insert(values.end(), sheet.columns[c].values.begin(), sheet.columns[c].values.end());
    }
  for (const std::string &name : names)
  {
    std::vector<double> &values = unfolded.columns.emplace_back(Column{name, {}}).values;
    for (const auto &[time, columns] : by_time)
    {
      const auto column = columns.find(name);
      if (column == columns.end() || column->second->values.empty())
        throw InputError(fmt::format("{}: '{}' has no numbers at t = {}.", sheet.path, name, time));
      values.insert(values.end(), column->second->values.begin(), column->second->values.end());
    }
  }
  for (const auto &[time, columns] : by_time)
  {
    unfolded.lines.insert(unfolded.lines.end(), sheet.lines.begin(), sheet.lines.end());
    unfolded.columns[0].values.resize(unfolded.lines.size(), time);
  }
  sheet = std::move(unfolded);
}

void drop_repeated_columns(Sheet &sheet)
{
  std::vector<Column> kept;
  std::map<std::string, std::size_t> places;
  for (Column &column : sheet.columns)
  {
    const auto [place, is_new] = places.emplace(column.name, kept.size());
    if (is_new)
    {
      kept.push_back(std::move(column));
      continue;
    }
    const std::vector<double> &first = kept[place->second].values;
    const double size = largest(column);
    if (!std::equal(first.begin(), first.end(), column.values.begin(), column.values.end(),
                    [size](const double a, const double b) { return agree(a, b, size); }))
      throw InputError(
          fmt::format("{}: two columns are named '{}', and differ.", sheet.path, column.name));
  }
  sheet.columns = std::move(kept);
}

void drop_equal_layers(const AxisColumns &axes, const int dim, Sheet &sheet)
{
  for (std::size_t d = dim; d < time_axis; ++d)
  {
    if (width(axes[d]) <= flat_fraction * std::max(width(axes[0]), width(axes[dim - 1])))
      continue;
    std::vector<std::vector<std::size_t>> layers = layers_of(axes, d);
    if (!are_equal(sheet, *axes[d], layers))
      throw InputError(fmt::format("{}: the table varies in {}, but the Dimension is {}.",
                                   sheet.path, axis_names[d], dim));
    std::vector<std::size_t> &rows = layers[0];
    std::sort(rows.begin(), rows.end());
    keep_rows(rows, sheet.lines);
    for (Column &column : sheet.columns)
      keep_rows(rows, column.values);
  }
}
} // namespace bmz
