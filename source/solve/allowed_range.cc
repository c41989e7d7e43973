#include <bmz/base/parallel.h>
#include <bmz/solve/allowed_range.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double infinity = std::numeric_limits<double>::infinity();

/// The longest time that a constant flow can spend in the mesh's bounding box.
double passage_time(const Discretization &d, MPI_Comm comm)
{
  const bool closed = std::all_of(d.faces.begin(), d.faces.end(),
                                  [&d](const LabeledFace &face) { return d.is_dirichlet(face); });
  if (anywhere(!closed, comm) || coefficients_vary_in_space(d.problem))
    return infinity;
  double time = infinity;
  for (int k = 0; k < d.mesh.dim; ++k)
  {
    Range extent;
    for (const Point &vertex : d.mesh.vertices)
      extent.include(vertex[k]);
    time = std::min(time, (maximum(extent.high, comm) - minimum(extent.low, comm)) /
                              std::abs(d.problem.velocity[k].constant.value_or(0)));
  }
  return time;
}
} // namespace

/// Both c u = f and α u = g pull u toward a value. Without c or α the pull never ends, but it adds
/// no more than f times the step or the flow's passage.
void AllowedRange::widen(const Stepper &stepper)
{
  const Discretization &d = stepper.discretization;
  const TimeStep &step = stepper.stage().step;
  MPI_Comm comm = stepper.distribution.comm;
  Range drift{0, 0};
  const auto pull = [&](const SamplePoints &points, const Field &rate, const Field &load,
                        Range &unopposed, const double reach)
  {
    const std::vector<double> rates = points.evaluate(rate, step.stage_time);
    const std::vector<double> loads = points.evaluate(load, step.stage_time);
    for (std::size_t q = 0; q < points.size(); ++q)
      if (rates[q] < 0)
        *this = {{-infinity, infinity}};
      else if (rates[q] > 0)
        include(loads[q] / rates[q]);
      else if (loads[q] != 0)
        unopposed.include(loads[q] * reach);
  };
  const auto sample = [&]
  {
    for (const auto &vertices : stepper.dirichlet.vertices)
      for (const VertexUnknown &vertex : vertices)
        include(stepper.now.u[vertex.index]);
    for (const LabeledFace &face : d.faces)
      if (!d.is_dirichlet(face))
      {
        const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
        pull(points, d.condition(face).alpha, d.condition(face).value, *this, infinity);
      }
    const bool varies = d.problem.source.varies_in_space || d.problem.reaction.varies_in_space;
    for (const CellRange &cells :
         cell_chunks(varies ? d.mesh.n_owned : std::min(d.mesh.n_owned, 1)))
      pull(SamplePoints::in_cells(d.mesh, cells), d.problem.reaction, d.problem.source, drift, 1);
  };
  collectively(comm, sample);

  const double duration = step.length > 0 ? step.length : passage_time(d, comm);
  speed = {minimum(drift.low, comm), maximum(drift.high, comm)};
  low = minimum(low, comm) + (speed.low < 0 ? speed.low * duration : 0);
  high = maximum(high, comm) + (speed.high > 0 ? speed.high * duration : 0);
}

std::optional<std::string> AllowedRange::complaint(const Range &actual, const TimeSettings &time,
                                                   const Stepper &stepper) const
{
  const Discretization &d = stepper.discretization;
  const double time_left = time.end_time - stepper.now.time;
  const auto [min, max] = actual;
  const double width = std::isfinite(high - low) && high > low ? high - low : max - min;
  const double excess = std::max(low - min, max - high);
  if (!(low <= high && excess > 0.01 * width + 1e-8 * std::max(std::abs(min), std::abs(max))))
    return std::nullopt;
  const auto &conditions = d.problem.boundary.conditions();
  const bool data_change =
      time_left > 0 && (d.problem.source.varies_in_time || d.problem.reaction.varies_in_time ||
                        std::any_of(conditions.begin(), conditions.end(),
                                    [](const Condition &c)
                                    { return c.value.varies_in_time || c.alpha.varies_in_time; }));
  std::string advice =
      data_change  ? " To hold it there, set Method/Bounds to the range of the data at all times."
      : low < high ? fmt::format(" To hold it there, set Method/Bounds = {:.14g}, {:.14g}.",
                                 low + speed.low * time_left, high + speed.high * time_left)
                   : "";
  if (d.method.name != Method::bmz)
    advice += " Method/Name = bmz overshoots least.";
  if (!time.steady() && time.scheme == Scheme::crank_nicolson)
    advice += " If it swings from step to step, take a shorter Time/Step or Time/Scheme = bdf2.";
  return fmt::format(
      "Warning: the solution spans [{:.4g}, {:.4g}], but the maximum principle allows "
      "only [{:.4g}, {:.4g}].{}",
      min, max, low, high, advice);
}
} // namespace bmz
