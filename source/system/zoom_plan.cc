#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/zoom.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/discrete_problem.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The times at which to look at the flow. They are the same for a resumed or a longer run.
std::vector<double> sample_times(const std::vector<Field> &velocity)
{
  constexpr double first = 1.3e-3, last = 1e9, growth = 1.9;
  std::vector<double> times = {0};
  if (std::any_of(velocity.begin(), velocity.end(), std::mem_fn(&Field::varies_in_time)))
    while (times.back() < last)
      times.push_back(std::max(first, growth * times.back()));
  return times;
}

/// Whether a face holds u to a value that the flow does not carry in, with no wall layers on it.
bool has_bare_layer(const DiscreteProblem &d, const LabeledFace &face,
                    const std::vector<double> &times)
{
  constexpr double grazing = 0.1;
  if (d.mesh.is_layer(face.cell) ||
      (!d.is_dirichlet(face) && d.condition(face).kind != ConditionKind::robin))
    return false;
  const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
  const Point normal = unit_normal(side_normal(d.mesh.map(face.cell), face.side));
  bool stays_out = false;
  const auto look = [&]
  {
    for (std::size_t k = 0; k < times.size() && !stays_out; ++k)
      for (const Point &a : points.evaluate(d.problem.coefficients.velocity, times[k]))
        stays_out = stays_out || dot(a, normal) >= -grazing * length(a);
  };
  // Data fail beyond their last time. Any other fault is reported where the method meets it.
  attempt(look);
  return stays_out;
}

std::vector<bool> cells_at_bare_layers(const DiscreteProblem &d)
{
  const std::vector<double> times = sample_times(d.problem.coefficients.velocity);
  Vector marks(d.unknowns.n_local(), 0.0);
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned && has_bare_layer(d, face, times))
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

/// Whether the user's mesh has only quadrilaterals, and at t = 0 most of a sample of them end on
/// the closure.
bool most_quadrilaterals_close(const DiscreteProblem &d)
{
  const std::vector<CoarseCell> &coarse = d.grid.coarse().cells;
  if (std::any_of(coarse.begin(), coarse.end(),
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
    const CoefficientSamples samples(d.mesh, d.problem, cells, 0);
    for (std::size_t i = 0; i < cells.size(); ++i)
    {
      const ZoomCell cell = zoom_cell(d.mesh.map(cells[i]), shape, samples[i]);
      surplus +=
          peclet_or_damkohler(element(shape, 1), cell.coefficients) > closes_from * (1 - 1e-7) ? 1
                                                                                               : -1;
    }
  };
  const bool failed = attempt(count).has_value();
  return !anywhere(failed, d.comm()) && sum(surplus, d.comm()) > 0;
}
} // namespace

ZoomPlan plan_zoom(const DiscreteProblem &d)
{
  if (!d.method.has_bubbles() || d.method.zoom_depth == ZoomDepth::full)
    return {std::vector<bool>(d.mesh.n_cells(), false), false};
  return {cells_at_bare_layers(d), most_quadrilaterals_close(d)};
}
} // namespace bmz
