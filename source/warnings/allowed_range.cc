#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/space/sampling.h>
#include <bmz/warnings/allowed_range.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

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
  if (anywhere(!closed, comm) || d.problem.coefficients.vary_in_space())
    return infinity;
  const Point sides = extent(d.mesh, comm);
  double time = infinity;
  for (int k = 0; k < d.mesh.dim; ++k)
    time = std::min(time,
                    sides[k] / std::abs(d.problem.coefficients.velocity[k].constant.value_or(0)));
  return time;
}

/// Calls @p visit for the quadrature @p points of some cells or a side, and then for their
/// @p corners, where smooth data have their extremes. Data need not be finite there.
template <typename Visit>
void visit_with_corners(const SamplePoints &points, const SamplePoints &corners, const Visit &visit)
{
  visit(points);
  attempt([&] { visit(corners); });
}

SamplePoints corners_of(const LocalMesh &mesh, const CellRange &cells)
{
  SamplePoints corners(mesh);
  for (int cell = cells.first; cell < cells.last; ++cell)
    for (int v = 0; v < reference_cell(mesh.cells[cell].shape).n_vertices(); ++v)
      corners.add(cell, mesh.vertices[mesh.vertices_of(cell)[v]]);
  return corners;
}

SamplePoints corners_of(const LocalMesh &mesh, const LabeledFace &face)
{
  SamplePoints corners(mesh);
  for (const int v : reference_cell(mesh.cells[face.cell].shape).sides[face.side])
    corners.add(face.cell, mesh.vertices[mesh.vertices_of(face.cell)[v]]);
  return corners;
}

/// "[low, high]", with the digits that show a @p difference.
std::string format_range(const Range &range, const double difference)
{
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const int digits = static_cast<int>(std::clamp(std::log10(size / difference) + 2, 4.0, 15.0));
  return fmt::format("[{0:.{2}g}, {1:.{2}g}]", range.low, range.high, digits);
}
} // namespace

/// Both c u = f and α u = g pull u toward a value. Without c or α the pull never ends, but it adds
/// no more than f times the step or the flow's passage.
void AllowedRange::widen(const Discretization &d, const Dirichlet &dirichlet, const TimeStep &step,
                         const Vector &u)
{
  MPI_Comm comm = d.comm();
  Range drift = speed;
  const auto pull = [&](const SamplePoints &points, const Field &rate, const Field &load,
                        Range &unopposed, const double reach)
  {
    const bool changes = rate.varies_in_time || load.varies_in_time;
    for (std::size_t k = 0; k < (changes ? step.stages.size() : 1); ++k)
    {
      const double time = step.stages[k].time;
      if (k > 0 && time == step.stages[k - 1].time)
        continue;
      const std::vector<double> rates = points.evaluate(rate, time);
      const std::vector<double> loads = points.evaluate(load, time);
      for (std::size_t q = 0; q < points.size(); ++q)
        if (rates[q] < 0)
          Range::operator=({-infinity, infinity});
        else if (rates[q] > 0)
          include(loads[q] / rates[q]);
        else if (loads[q] != 0)
          unopposed.include(loads[q] * reach);
    }
  };
  const auto sample = [&]
  {
    for (const auto &vertices : dirichlet.vertices)
      for (const VertexUnknown &vertex : vertices)
        include(u[vertex.index]);
    for (const LabeledFace &face : d.faces)
      if (!d.is_dirichlet(face))
        visit_with_corners(
            SamplePoints::on_side(d.mesh, face.cell, face.side), corners_of(d.mesh, face),
            [&](const SamplePoints &points)
            { pull(points, d.condition(face).alpha, d.condition(face).value, *this, infinity); });

    const Field &source = d.problem.source;
    const Field &reaction = d.problem.coefficients.reaction;
    if (std::exchange(knows_cells, true) && !source.varies_in_time && !reaction.varies_in_time)
      return;
    drift = {0, 0};
    const bool varies = source.varies_in_space || reaction.varies_in_space;
    for (const CellRange &cells :
         cell_chunks(varies ? d.mesh.n_owned : std::min(d.mesh.n_owned, 1)))
      visit_with_corners(SamplePoints::in_cells(d.mesh, cells), corners_of(d.mesh, cells),
                         [&](const SamplePoints &points)
                         { pull(points, reaction, source, drift, 1); });
  };
  collectively(comm, sample);

  const double duration = step.length > 0 ? step.length : passage_time(d, comm);
  speed = {minimum(drift.low, comm), maximum(drift.high, comm)};
  low = minimum(low, comm) + (speed.low < 0 ? speed.low * duration : 0);
  high = maximum(high, comm) + (speed.high > 0 ? speed.high * duration : 0);
}

std::optional<std::string> AllowedRange::complaint(const Range &actual, const Discretization &d,
                                                   const TimeSettings &time, const double now) const
{
  const double time_left = time.end_time - now;
  const auto [min, max] = actual;
  const double width = std::isfinite(high - low) && high > low ? high - low : max - min;
  const double excess = std::max(low - min, max - high);
  if (!(low <= high && excess > tolerated_excess * width +
                                    tolerated_round_off * std::max(std::abs(min), std::abs(max))))
    return std::nullopt;
  const auto &conditions = d.problem.boundary.conditions();
  const bool data_change =
      time_left > 0 &&
      (d.problem.source.varies_in_time || d.problem.coefficients.reaction.varies_in_time ||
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

  return fmt::format(
      "Warning: {}the solution spans {}, but the maximum principle allows only {}.{}{}",
      time.steady() ? "" : fmt::format("at t = {:.7g} ", now), format_range(actual, excess),
      format_range(*this, excess), time_left > 0 ? " It may go further later." : "", advice);
}
} // namespace bmz
