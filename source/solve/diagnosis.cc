#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/diagnosis.h>
#include <bmz/space/quadrature.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Hands @p visit the own cells' sample points, a chunk at a time. If no field in question varies
/// in space, one cell does for all.
template <typename Visitor>
void visit_cells(const LocalMesh &mesh, const bool varies, Visitor visit)
{
  constexpr int chunk = 1024;
  const int n = varies ? mesh.n_owned : std::min(mesh.n_owned, 1);
  for (int first = 0; first < n; first += chunk)
  {
    SamplePoints points(mesh);
    for (int cell = first; cell < std::min(first + chunk, n); ++cell)
      points.add_cell(cell);
    visit(points);
  }
}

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

void check_coercivity(const Discretization &d, const double time, MPI_Comm comm,
                      const Notify &notify)
{
  // A sample of the cells will do. A margin in proportion to ∇a forgives the errors of tables.
  const auto stride = static_cast<std::uint32_t>(d.mesh.n_global_cells / 20000) | 1U;
  std::vector<int> cells;
  for (const int cell : d.classes.representatives)
    if (d.mesh.cells[cell].id % stride == 0 || !coefficients_vary_in_space(d.problem))
      cells.push_back(cell);
  double least = infinity;
  double least_with_margin = infinity;
  double total_gradient = 0;
  const auto sample = [&]
  {
    const CoefficientSamples samples(d.mesh, d.problem, cells, time);
    for (std::size_t i = 0; i < cells.size(); ++i)
    {
      const Jacobian jacobian = CellMap(d.mesh, cells[i]).center_jacobian();
      const std::vector<Point> &slopes = cell_rule(d.mesh.cells[cells[i]].shape).center_gradients;
      std::array<Point, 3> gradient{};
      double reaction = 0;
      for (std::size_t q = 0; q < slopes.size(); ++q)
      {
        reaction += samples[i].reaction[q] / static_cast<double>(slopes.size());
        const Point slope = jacobian.push_forward(slopes[q]);
        for (int k = 0; k < 9; ++k)
          gradient[k / 3][k % 3] +=
              (samples[i].velocity[q][k / 3] - samples[i].velocity[0][k / 3]) * slope[k % 3] /
              jacobian.determinant;
      }
      const double size = std::sqrt(dot(gradient[0], gradient[0]) + dot(gradient[1], gradient[1]) +
                                    dot(gradient[2], gradient[2]));
      const double value = reaction - (gradient[0][0] + gradient[1][1] + gradient[2][2]) / 2;
      least = std::min(least, value);
      least_with_margin = std::min(least_with_margin, value + 0.1 * size);
      total_gradient += size;
    }
  };
  collectively(comm, sample);
  const double mean = sum(total_gradient, comm) / std::max(sum(double(cells.size()), comm), 1.0);
  if (minimum(least_with_margin, comm) < -0.05 * mean - 1e-12)
    notify(fmt::format("Warning: c - div(a)/2 is negative, down to {:.3g}, so the problem may be "
                       "unstable. Check the reaction, and that the velocity is free of divergence.",
                       minimum(least, comm)));
}

void check_inflow(const Discretization &d, const double time, MPI_Comm comm, const Notify &notify)
{
  const std::vector<std::string> &names = d.problem.boundary.part_names();
  const auto none = static_cast<int>(names.size()) + 1;
  int first_part = none;
  const auto sample = [&]
  {
    for (const LabeledFace &face : d.faces)
    {
      if (d.is_dirichlet(face) || !is_zero(d.condition(face).alpha))
        continue;
      const CellMap map(d.mesh, face.cell);
      SamplePoints points(d.mesh);
      points.add_side(face.cell, face.side);
      const std::vector<Point> velocity = points.evaluate(d.problem.velocity, time);
      const auto outflow = SideIntegrals(d.space(face.cell), map, face.side, nullptr)
                               .normal_components(velocity.data());
      const double diffusion = points.evaluate(d.problem.diffusion, time)[0];
      bool enters = true;
      for (std::size_t q = 0; q < points.size(); ++q)
        enters = enters && -outflow[q] > std::max(0.2 * std::sqrt(dot(velocity[q], velocity[q])),
                                                  diffusion / map.longest_edge());
      if (enters)
        first_part =
            std::min(first_part, face.label.parts.empty() ? none - 1 : face.label.parts[0]);
    }
  };
  collectively(comm, sample);
  first_part = static_cast<int>(minimum(first_part, comm));
  if (first_part < none)
    notify(fmt::format(
        "Warning: the flow enters through the Neumann part '{}', where nothing says what it "
        "carries, so the result may be far off. Give the inflow a Dirichlet or Robin condition.",
        first_part + 1 < none ? names[first_part] : "all"));
}

void check_uniqueness(const Discretization &d, MPI_Comm comm)
{
  bool anchored = false;
  const auto look = [&](const SamplePoints &points, const Field &field)
  {
    const std::vector<double> values = points.evaluate(field, 0);
    anchored = std::any_of(values.begin(), values.end(), [](double value) { return value != 0; });
  };
  const auto search = [&]
  {
    for (auto face = d.faces.begin(); face != d.faces.end() && !anchored; ++face)
    {
      SamplePoints points(d.mesh);
      points.add_side(face->cell, face->side);
      look(points, d.condition(*face).alpha);
      anchored = anchored || d.is_dirichlet(*face);
    }
    for (int cell = 0; cell < d.mesh.n_owned && !anchored && !is_zero(d.problem.reaction); ++cell)
    {
      SamplePoints points(d.mesh);
      points.add_cell(cell);
      look(points, d.problem.reaction);
    }
  };
  collectively(comm, search);
  if (!anywhere(anchored, comm))
    throw InputError("Boundary: with only Neumann conditions and no reaction, the steady problem "
                     "has no unique solution. Give some part a Dirichlet or Robin condition.");
}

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
        SamplePoints points(d.mesh);
        points.add_side(face.cell, face.side);
        pull(points, d.condition(face).alpha, d.condition(face).value, *this, infinity);
      }
    visit_cells(d.mesh, d.problem.source.varies_in_space || d.problem.reaction.varies_in_space,
                [&](const SamplePoints &points)
                { pull(points, d.problem.reaction, d.problem.source, drift, 1); });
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
