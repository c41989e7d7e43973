#include <bmz/equation/zoom_cell.h>
#include <bmz/error.h>
#include <bmz/simulation/workload.h>
#include <bmz/stepping/schedule.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// All other work on a cell takes about as long as this many levels of the zoom.
constexpr int other_work = 3;

/// Each cell's centre and longest edge.
void measure_cells(const CoarseMesh &mesh, std::vector<Point> &centers, std::vector<double> &sizes)
{
  for (const CoarseCell &cell : mesh.cells)
  {
    const ReferenceCell &reference = reference_cell(cell.shape);
    Point &center = centers.emplace_back();
    double &size = sizes.emplace_back();
    for (const std::vector<int> &side : reference.sides)
    {
      const Point &a = mesh.vertices[cell.vertices[side[0]]];
      const Point &b = mesh.vertices[cell.vertices[side[1]]];
      size = std::max(size, std::hypot(b[0] - a[0], b[1] - a[1]));
      for (int d = 0; d < 2; ++d)
        center[d] += (a[d] + b[d]) / (2 * reference.n_sides());
    }
  }
}
} // namespace

std::vector<int> estimate_work(const Model &model, const unsigned level)
{
  const Settings &settings = model.settings;
  const Problem &problem = model.problem;
  const bool zooms_seldom = !settings.time.steady() && !problem.coefficients.vary_in_time();
  const bool zooms_deep =
      settings.method.has_bubbles() &&
      (settings.method.zoom_depth == ZoomDepth::full || settings.method.bubbles_per_edge == 2);
  if (model.mesh.is_box() || model.mesh.dim != 2 || !zooms_deep || zooms_seldom)
    return {};

  std::vector<Point> centers;
  std::vector<double> sizes;
  measure_cells(model.mesh, centers, sizes);
  std::vector<std::uint32_t> origins(centers.size());
  std::iota(origins.begin(), origins.end(), 0);
  const Samples samples{centers.size(), centers.data(), origins.data(),
                        first_stage_time(settings.time)};
  std::vector<std::vector<double>> values;
  try
  {
    for (const Field &field : {problem.coefficients.diffusion, problem.coefficients.reaction,
                               problem.coefficients.velocity[0], problem.coefficients.velocity[1]})
      field.evaluate(samples, values.emplace_back(centers.size()).data());
  }
  catch (const InputError &)
  {
    return {}; // The method never looks at the centres, so the fault need not be one.
  }

  std::vector<int> work;
  for (std::size_t c = 0; c < centers.size(); ++c)
  {
    const double h = std::ldexp(sizes[c], -static_cast<int>(model.mesh.refinements + level));
    const double rate = std::max(std::hypot(values[2][c], values[3][c]) * h,
                                 std::sqrt(std::abs(values[1][c]) * values[0][c]) * h);
    const double peclet =
        rate < greatest_peclet * values[0][c] ? rate / values[0][c] : greatest_peclet;
    work.push_back(
        other_work + 1 +
        static_cast<int>(std::log(std::max(peclet, 1.0)) / std::log(settings.method.zoom_factor)));
  }
  return work;
}
} // namespace bmz
