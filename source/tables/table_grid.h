#pragma once

#include <bmz/tables/sheet.h>

#include <algorithm>
#include <array>

/// The rectangular grid that the rows of a table fill.
namespace bmz
{
constexpr std::size_t time_axis = 3;
constexpr std::string_view axis_names = "xyzt";

/// The column of x, y, z and t, or null.
using AxisColumns = std::array<const Column *, 4>;

struct Axis
{
  std::size_t direction; ///< An index into axis_names.
  /// Rising. The time of a jump stands twice.
  std::vector<double> nodes;
  /// How far outside a point may lie. A table saved with six digits ends short of π by less.
  double slack;

  /// The last node at or below @p x, which lies between the first and the last.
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

struct TableGrid
{
  AxisColumns columns{};
  /// The time, if it is among them, is the last.
  std::vector<Axis> axes;
  /// The row of each point. The first axis runs fastest.
  std::vector<std::size_t> rows;
  /// Whether the points fill no grid in space. Then there are no `rows`.
  bool scattered = false;

  bool is_axis(const Column &column) const
  {
    return std::find(columns.begin(), columns.end(), &column) != columns.end();
  }
};

/// These refer to the columns of @p sheet, and throw InputError.
AxisColumns find_axes(const Sheet &sheet);
TableGrid find_grid(const Sheet &sheet, int dim);
} // namespace bmz
