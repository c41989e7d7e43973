#include <bmz/base/round_off.h>
#include <bmz/cell/tiling.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
std::vector<Tile> tiles(const ReferenceCell &cell, const int first, const int last)
{
  std::array<int, 3> low{};
  std::array<int, 3> high = {1, 1, 1};
  std::fill_n(low.begin(), cell.dim, first);
  std::fill_n(high.begin(), cell.dim, last);
  std::vector<Tile> result;
  for (int z = low[2]; z < high[2]; ++z)
    for (int y = low[1]; y < high[1]; ++y)
      for (int x = low[0]; x < high[0]; ++x)
        for (const Tile &tile : cell.unit_tiles)
          result.push_back({tile.kind, sum(tile.offset, {double(x), double(y), double(z)})});
  return result;
}

std::vector<Tile> subdivide(const ReferenceCell &cell, const int factor)
{
  std::vector<Tile> inside;
  for (const Tile &tile : tiles(cell, 0, factor))
    if (cell.clearance(scaled(tile.place(cell.center()), 1.0 / factor)) > 0)
      inside.push_back(tile);
  return inside;
}

unsigned sides_at(const ReferenceCell &cell, const Point &p)
{
  unsigned bits = 0;
  for (int s = 0; s < cell.n_sides(); ++s)
    if (std::abs(cell.height(s, p)) < round_off::solves)
      bits |= 1U << s;
  return bits;
}

Point snapped(const ReferenceCell &cell, Point p, const double tolerance)
{
  for (int d = 0; d < cell.dim; ++d)
    p[d] = p[d] < tolerance ? 0 : p[d] > 1 - tolerance ? 1 : p[d];
  for (int side = 0; side < cell.n_sides(); ++side)
    if (const double height = cell.height(side, p); height != 0 && height < tolerance)
    {
      // Only a slanted side is left, and the last coordinate gives way.
      const int last = cell.dim - 1;
      p[last] = 0;
      p[last] = -cell.height(side, p) / cell.height_gradient(side)[last];
    }
  return p;
}

Node node_at(const Point &p)
{
  return {static_cast<int>(std::lround(twelfths * p[0])),
          static_cast<int>(std::lround(twelfths * p[1])),
          static_cast<int>(std::lround(twelfths * p[2]))};
}
} // namespace bmz
