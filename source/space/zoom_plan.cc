#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/zoom.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/space/discretization.h>
#include <bmz/space/sampling.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Whether a face holds u to a value that the flow does not carry in, with no wall layers on it.
bool has_bare_layer(const Discretization &d, const LabeledFace &face, const double time)
{
  constexpr double grazing = 0.1;
  if (d.mesh.is_layer(face.cell) ||
      (!d.is_dirichlet(face) && d.condition(face).kind != ConditionKind::robin))
    return false;
  // Data that fail here will be reported where the method looks at them.
  std::vector<Point> velocities;
  if (d.problem.coefficients.vary_in_time() ||
      attempt(
          [&]
          {
            velocities = SamplePoints::on_side(d.mesh, face.cell, face.side)
                             .evaluate(d.problem.coefficients.velocity, time);
          }))
    return true;
  const Point normal = unit_normal(side_normal(d.mesh.map(face.cell), face.side));
  return std::any_of(velocities.begin(), velocities.end(),
                     [&](const Point &a) { return dot(a, normal) >= -grazing * length(a); });
}

std::vector<bool> cells_at_bare_layers(const Discretization &d, const double time)
{
  Vector marks(d.unknowns.n_local(), 0.0);
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned && has_bare_layer(d, face, time))
      for (const int v : d.mesh.reference(face.cell).sides[face.side])
        marks[d.unknowns.of(face.cell)[v]] = 1;
  d.unknowns.add_to_owners(marks.data());
  d.unknowns.update_ghosts(marks.data());

  std::vector<bool> cells(d.mesh.n_cells());
  for (int cell = 0; cell < d.mesh.n_cells(); ++cell)
  {
    const int *first = d.unknowns.of(cell);
    cells[cell] = std::any_of(first, first + d.mesh.reference(cell).n_vertices(),
                              [&](const int i) { return marks[i] > 0; });
  }
  return cells;
}

/// Whether the user's mesh has only quadrilaterals, and most of a sample of them end on the
/// closure.
bool most_quadrilaterals_close(const Discretization &d, const double time)
{
  const std::vector<CoarseCell> &coarse = d.grid.coarse().cells;
  if (d.problem.coefficients.vary_in_time() ||
      std::any_of(coarse.begin(), coarse.end(),
                  [](const CoarseCell &cell) { return cell.shape != Shape::quadrilateral; }))
    return false;
  constexpr std::uint64_t sample_size = 4096;
  const std::uint64_t stride = d.mesh.n_global_cells / sample_size | 1U;
  std::vector<int> cells;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (d.mesh.cells[cell].id % stride == 0 && !d.mesh.is_layer(cell))
      cells.push_back(cell);

  double surplus = 0;
  const auto count = [&]
  {
    constexpr Shape shape = Shape::quadrilateral;
    const CoefficientSamples samples(d.mesh, d.problem, cells, time);
    for (std::size_t i = 0; i < cells.size(); ++i)
    {
      const ZoomCell cell = zoom_cell(d.mesh.map(cells[i]), shape, samples[i]);
      surplus +=
          dominance(element(shape, 1), cell.coefficients) > closes_from * (1 - 1e-7) ? 1 : -1;
    }
  };
  const bool failed = attempt(count).has_value();
  return !anywhere(failed, d.comm()) && sum(surplus, d.comm()) > 0;
}
} // namespace

ZoomPlan plan_zoom(const Discretization &d, const double time)
{
  if (!d.method.has_bubbles() || d.method.zoom_depth == ZoomDepth::full)
    return {std::vector<bool>(d.mesh.n_cells(), false), false};
  return {cells_at_bare_layers(d, time), most_quadrilaterals_close(d, time)};
}
} // namespace bmz
