#include "column_pattern.h"

#include <bmz/bubbles/element.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The side of a quadrilateral that runs around it in the same sense as a triangle's sides.
constexpr int counterclockwise_side = 2;
} // namespace

ColumnPatterns::ColumnPatterns(const int dim, const int bubbles_per_edge)
    : shape(box_shape(dim)), bubbles_per_edge(bubbles_per_edge)
{
}

int ColumnPatterns::n_functions() const
{
  return bubbles_per_edge > 0 ? element(shape, bubbles_per_edge).n_skeleton
                              : reference_cell(shape).n_vertices();
}

const ColumnPattern &ColumnPatterns::on(const Shape parent, const int side)
{
  const auto [entry, is_new] = known.try_emplace({parent, side});
  ColumnPattern &pattern = entry->second;
  if (!is_new)
    return pattern;

  const Element &e = element(shape, std::max(bubbles_per_edge, 1));
  const std::vector<int> &sources = element(parent, e.bubbles_per_edge).side_functions[side];
  pattern.shape = shape;
  pattern.wall_side = parent == shape ? side : counterclockwise_side;
  pattern.rises = pattern.wall_side % 2 == 0;
  pattern.top_side = pattern.wall_side + (pattern.rises ? 1 : -1);

  // A function stands on the wall's function whose node lies under its own.
  const int axis = pattern.wall_side / 2;
  const std::vector<int> &on_wall = e.side_functions[pattern.wall_side];
  const auto height = [&](const int f)
  { return pattern.rises ? e.nodes[f][axis] : 1 - e.nodes[f][axis]; };
  const auto source_of = [&](const int f)
  {
    const auto is_under = [&](const int g)
    {
      Point gap = difference(e.nodes[f], e.nodes[g]);
      gap[axis] = 0;
      return length(gap) < 1e-9;
    };
    return sources[std::find_if(on_wall.begin(), on_wall.end(), is_under) - on_wall.begin()];
  };
  for (int f = 0; f < n_functions(); ++f)
  {
    ColumnPattern::Function function{source_of(f), 0, -1};
    for (int g = 0; g < n_functions(); ++g)
      if (source_of(g) == function.source)
      {
        ++function.per_layer;
        function.slot += height(g) < height(f) ? 1 : 0;
      }
    pattern.functions.push_back(function);
  }

  for (int flank = 0; flank < e.cell.n_sides(); ++flank)
    if (flank / 2 != axis)
    {
      std::vector<int> &ends = pattern.flanks.emplace_back(flank, std::vector<int>()).second;
      for (const int v : e.cell.sides[flank])
        if (height(v) == 0)
          ends.push_back(source_of(v));
      std::sort(ends.begin(), ends.end());
    }
  return pattern;
}
} // namespace bmz
