#include "kinks.h"
#include <bmz/base/round_off.h>

#include <bmz/adaptivity/indicator.h>
#include <bmz/base/parallel.h>
#include <bmz/base/sum_of.h>
#include <bmz/equation/skeleton_means.h>
#include <bmz/system/vertex_values.h>
#include <bmz/warnings/jumps.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Twice the mean size of what u and Πu differ by on the cell's sides and ridges, or at its
/// vertices if those have no bubbles. The bubbles' own coefficients would not do: they nearly span
/// the vertex functions, and beside a wall layer they take over a thousandth of u from those.
double bubble_size(const LocalSpace &space, const CellVector &coefficients)
{
  const int n = space.element.n_vertices;
  const int first = space.n_skeleton > n ? n : 0;
  const std::vector<SkeletonMean> &means = skeleton_means(space.element);
  double size = 0;
  for (int f = first; f < space.n_skeleton; ++f)
    size += std::abs((f < n ? 0 : coefficients[f]) -
                     sum_of(0, n,
                            [&](const int v) {
                              return means[f].of_vertices[v] * coefficients[space.n_skeleton + v];
                            }));
  return 2 * size / (space.n_skeleton - first);
}
} // namespace

double plain_volume(const LocalMesh &mesh, const int cell)
{
  return mesh.map(cell).center_jacobian().determinant * mesh.reference(cell).volume;
}

Indicator::Indicator(const DiscreteProblem &d, const Vector &u, const double time)
    : sizes(kink_sizes(d, u, time)), jumps(cells_with_jumps(d.mesh, d.problem, time))
{
  CellVector coefficients{};
  Range range;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    d.gather(cell, u, coefficients.data());
    sizes[cell] += bubble_size(d.space(cell), coefficients);
    for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
      range.include(coefficients[v]);
    if (d.mesh.is_layer(cell))
      continue;
    const CellMap map = d.mesh.map(cell);
    estimate += sizes[cell] * map.volume_factor(map.cell.center()) * map.cell.volume;
  }
  estimate = sum(estimate, d.comm());
  range = over_ranks(range, d.comm());
  spread = range.high - range.low;
  magnitude = std::max(-range.low, range.high);
}

void Indicator::normalize()
{
  // The linear solver leaves a constant less smooth than that.
  const double factor = spread > std::sqrt(round_off::sums) * magnitude ? 1 / spread : 0;
  for (double &size : sizes)
    size *= factor;
  estimate *= factor;
  magnitude = spread *= factor;
}

void Indicator::raise_to(const Indicator &other)
{
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    sizes[cell] = std::max(sizes[cell], other.sizes[cell]);
    jumps[cell] = jumps[cell] || other.jumps[cell];
  }
  spread = std::max(spread, other.spread);
  magnitude = std::max(magnitude, other.magnitude);
}
} // namespace bmz
