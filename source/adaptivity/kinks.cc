#include "kinks.h"

#include <bmz/base/parallel.h>
#include <bmz/sampling/diffusion_samples.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Neighbours whose diffusion differs by more than this factor are different materials.
constexpr double least_contrast = 1.0937;

/// Calls @p visit(cell, v, unknown) for the vertices of the user's own cells in a range.
template <typename Visit>
void for_vertices(const DiscreteProblem &d, const CellRange &cells, const Visit &visit)
{
  for (int cell = cells.first; cell < cells.last; ++cell)
    for (int v = 0, n = d.mesh.is_layer(cell) ? 0 : d.space(cell).element.n_vertices; v < n; ++v)
      visit(cell, v, d.unknowns.of(cell)[v]);
}

/// For each unknown, whether it is a vertex between different materials.
std::vector<bool> find_interfaces(const DiscreteProblem &d, const double time)
{
  std::vector<bool> interfaces(d.unknowns.n_local(), false);
  const CoefficientFields &fields = d.problem.coefficients;
  if (!fields.diffusion.varies_in_space && fields.tensor.empty() && fields.dispersivities.empty())
    return interfaces;

  // The greatest trace of D around each vertex, and the least with its sign turned.
  std::array<Vector, 2> ends;
  ends.fill(Vector(interfaces.size(), -HUGE_VAL));
  const auto sample = [&](const CellRange &cells)
  {
    SamplePoints points(d.mesh);
    for (int cell = cells.first; cell < cells.last; ++cell)
      points.add(cell, d.mesh.map(cell).position(d.mesh.reference(cell).center()));
    const std::vector<Coefficients> samples = sample_diffusion(points, fields, time);
    for_vertices(d, cells,
                 [&](const int cell, int /*v*/, const int i)
                 {
                   const Coefficients &k = samples[cell - cells.first];
                   double trace = 0;
                   for (int axis = 0; axis < d.mesh.dim; ++axis)
                     trace += k.diffusion + k.anisotropy(axis, axis);
                   ends[0][i] = std::max(ends[0][i], trace);
                   ends[1][i] = std::max(ends[1][i], -trace);
                 });
  };
  const std::vector<CellRange> chunks = cell_chunks(d.mesh.n_owned);
  collectively(d.comm(), [&] { std::for_each(chunks.begin(), chunks.end(), sample); });
  for (Vector &end : ends)
  {
    d.unknowns.maximize_at_owners(end.data());
    d.unknowns.update_ghosts(end.data());
  }
  for (std::size_t i = 0; i < interfaces.size(); ++i)
    interfaces[i] = ends[0][i] > -least_contrast * ends[1][i];
  return interfaces;
}
} // namespace

std::vector<double> kink_sizes(const DiscreteProblem &d, const Vector &u, const double time)
{
  const LocalMesh &mesh = d.mesh;
  const CellRange own{0, mesh.n_owned};
  std::vector<Point> slopes(mesh.n_owned), centers(mesh.n_owned);
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    const CellMap map = mesh.map(cell);
    const Point center = map.cell.center();
    Point slope{};
    for (int v = 0; v < map.cell.n_vertices(); ++v)
      slope = sum(slope, scaled(map.cell.gradient(v, center), u[d.unknowns.of(cell)[v]]));
    const Jacobian jacobian = map.center_jacobian();
    slopes[cell] = scaled(jacobian.push_forward(slope), 1 / jacobian.determinant);
    centers[cell] = map.position(center);
  }

  // The sum of the slopes around each vertex, and last their number.
  std::vector<Vector> sums(mesh.dim + 1, Vector(d.unknowns.n_local(), 0.0));
  for (int k = 0; k <= mesh.dim; ++k)
  {
    for_vertices(d, own,
                 [&](const int cell, int /*v*/, const int i)
                 { sums[k][i] += k < mesh.dim ? slopes[cell][k] : 1; });
    d.unknowns.add_to_owners(sums[k].data());
    d.unknowns.update_ghosts(sums[k].data());
  }

  const std::vector<bool> interfaces = find_interfaces(d, time);
  std::vector<double> sizes(mesh.n_owned, 0.0);
  for_vertices(d, own,
               [&](const int cell, const int v, const int i)
               {
                 double bend = 0;
                 for (int k = 0; k < mesh.dim && !interfaces[i]; ++k)
                   bend += (sums[k][i] / sums[mesh.dim][i] - slopes[cell][k]) *
                           (mesh.vertex(cell, v)[k] - centers[cell][k]);
                 sizes[cell] += std::abs(bend) / d.space(cell).element.n_vertices;
               });
  return sizes;
}
} // namespace bmz
