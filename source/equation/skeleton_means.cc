#include <bmz/equation/skeleton_means.h>

#include <cmath>

namespace bmz
{
SkeletonMean::SkeletonMean(const Element &e, const int function)
{
  const std::vector<int> &carrier = e.carriers[function];
  const double fraction = 1.0 / double(carrier.size());
  Point center{};
  for (const int v : carrier)
    center = sum(center, scaled(e.cell.vertices[v], fraction));
  for (const int v : carrier)
  {
    const Point p =
        sum(center, scaled(difference(e.cell.vertices[v], center),
                           carrier.size() == 3 ? e.cell.side_gauss_fraction : 1 / std::sqrt(3.0)));
    points.push_back(p);
    weights.push_back(
        function < e.n_vertices ? 1 : fraction * e.bubbles_per_edge * e.patch_load(function, p));
    for (int l = 0; l < e.n_vertices; ++l)
      of_vertices[l] += weights.back() * e.cell.value(l, p);
  }
}

const std::vector<SkeletonMean> &skeleton_means(const Element &element)
{
  const auto list = [](const Shape shape, const int bubbles_per_edge)
  {
    const Element &e = bmz::element(shape, shape_sizes[shape].dim == 2 ? bubbles_per_edge : 1);
    std::vector<SkeletonMean> means;
    means.reserve(e.n_skeleton);
    for (int f = 0; f < e.n_skeleton; ++f)
      means.emplace_back(e, f);
    return means;
  };
  static const auto tables = by_shape(
      [&](const Shape shape) {
        return std::array{list(shape, 1), list(shape, 2)};
      });
  return tables[element.shape][element.bubbles_per_edge - 1];
}
} // namespace bmz
