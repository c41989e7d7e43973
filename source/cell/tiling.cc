#include <bmz/cell/tiling.h>

#include <cmath>

namespace bmz
{
Point Tile::place(const Point &p) const
{
  const double sign = kind == 0 ? 1 : -1;
  return {offset[0] + sign * p[0], offset[1] + sign * p[1], offset[2] + sign * p[2]};
}

std::vector<Tile> tiles(const ReferenceCell &cell, const int first, const int last)
{
  std::vector<Tile> result;
  for (int z = cell.dim == 3 ? first : 0; z < (cell.dim == 3 ? last : 1); ++z)
    for (int y = first; y < last; ++y)
      for (int x = first; x < last; ++x)
        for (int kind = 0; kind < (cell.simplex ? 2 : 1); ++kind)
          result.push_back({kind, {double(x + kind), double(y + kind), double(z)}});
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
  {
    double distance = 0;
    for (int d = 0; d < cell.dim; ++d)
      distance += (p[d] - cell.vertices[cell.sides[s][0]][d]) * cell.normals[s][d];
    if (std::abs(distance) < 1e-9)
      bits |= 1U << s;
  }
  return bits;
}

Node node_at(const Point &p)
{
  return {static_cast<int>(std::lround(twelfths * p[0])),
          static_cast<int>(std::lround(twelfths * p[1])),
          static_cast<int>(std::lround(twelfths * p[2]))};
}
} // namespace bmz
