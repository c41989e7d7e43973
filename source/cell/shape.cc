#include <bmz/cell/shape.h>

#include <algorithm>

namespace bmz
{
const ReferenceCell &reference_cell(const Shape shape)
{
  // clang-format off
  static const std::array<ReferenceCell, 3> cells = {{
    {2, true,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}},
     {{0, 1}, {1, 2}, {2, 0}},
     {},
     {{0, -1, 0}, {1, 1, 0}, {-1, 0, 0}},
     0.5},
    {2, false,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
     {{0, 2}, {1, 3}, {0, 1}, {2, 3}},
     {},
     {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}},
     1.0},
    {3, false,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
     {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 4, 1, 5}, {2, 6, 3, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
     {{0, 2}, {1, 3}, {0, 1}, {2, 3}, {4, 6}, {5, 7}, {4, 5}, {6, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}},
     {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}},
     1.0}}};
  // clang-format on
  return cells[static_cast<int>(shape)];
}

Point ReferenceCell::center() const
{
  const double x = simplex ? 1.0 / 3 : 0.5;
  return {x, x, dim == 3 ? x : 0};
}

double ReferenceCell::value(const int vertex, const Point &p) const
{
  if (simplex)
    return vertex == 0 ? 1 - p[0] - p[1] : p[vertex - 1];
  double product = 1;
  for (int d = 0; d < dim; ++d)
    product *= vertices[vertex][d] > 0 ? p[d] : 1 - p[d];
  return product;
}

Point ReferenceCell::gradient(const int vertex, const Point &p) const
{
  // The function is linear in each coordinate, so a difference quotient is exact.
  Point result{};
  for (int d = 0; d < dim; ++d)
  {
    Point low = simplex ? Point{} : p;
    Point high = low;
    low[d] = 0;
    high[d] = 1;
    result[d] = value(vertex, high) - value(vertex, low);
  }
  return result;
}

double ReferenceCell::clearance(const Point &p) const
{
  double distance = simplex ? 1 - p[0] - p[1] : 1;
  for (int d = 0; d < dim; ++d)
    distance = std::min({distance, p[d], 1 - p[d]});
  return distance;
}
} // namespace bmz
