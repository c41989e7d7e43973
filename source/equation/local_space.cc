#include <bmz/equation/local_space.h>

#include <numeric>

namespace bmz
{
LocalSpace::LocalSpace(const Shape shape, const MethodSettings &method)
    : element(bmz::element(shape, method.bubbles_per_edge)),
      n_outer(method.n_patch_bubbles() > 0 ? element.n_skeleton : element.n_vertices),
      n_inner(method.name == Method::rfb ? 1
              : method.has_bubbles()     ? element.n_vertices
                                         : 0),
      size(n_outer + n_inner)
{
}

std::vector<double> LocalSpace::basis(const Level *level) const
{
  const int n = element.n_functions;
  const int nv = element.n_vertices;
  std::vector<double> rows(std::size_t(size) * n, 0.0);
  for (int i = 0; i < n_outer; ++i)
    rows[i * n + i] = 1;
  double *inner = rows.data() + std::ptrdiff_t(n_outer) * n + element.n_skeleton;
  if (n_inner == 1)
  {
    // The bubble with load 1, scaled to mean 1.
    const double *moments = &level->matrices[LevelLayout(element, false).unit_load];
    const double mean = std::accumulate(moments, moments + nv, 0.0) / element.cell.volume;
    for (int i = 0; i < nv; ++i)
      for (int l = 0; l < nv; ++l)
        inner[i] += element.inverse_mass[i * nv + l] * moments[l] / mean;
  }
  else
    for (int i = 0; i < n_inner; ++i)
      inner[i * n + i] = 1;
  return rows;
}
} // namespace bmz
