#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/side_integrals.h>
#include <bmz/sampling/diffusion_samples.h>
#include <bmz/sampling/sampling.h>
#include <bmz/warnings/diagnosis.h>
#include <bmz/warnings/flow_divergence.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// About so many cells are sampled for c − ½ div a.
constexpr std::uint64_t n_sampled_cells = 20000;
/// How negative c − ½ div a may be: fractions of |∇a| in the cell and of its mean, and round-off.
constexpr double local_margin = 0.1, mean_margin = 0.05;
/// A flow enters clearly if this fraction of it is normal to the boundary, and if it outruns the
/// diffusion over this fraction of the domain.
constexpr double entering_fraction = 0.2, reach_fraction = 0.1;
} // namespace

bool check_coercivity(const DiscreteProblem &d, const double time, MPI_Comm comm,
                      const Notify &notify)
{
  // A sample of the cells will do. A margin in proportion to ∇a forgives the errors of tables.
  const auto stride = static_cast<std::uint32_t>(d.mesh.n_global_cells / n_sampled_cells) | 1U;
  std::vector<int> cells;
  for (const int cell : d.classes.representatives)
    if (d.mesh.cells[cell].id % stride == 0 || !d.problem.coefficients.vary_in_space())
      cells.push_back(cell);
  // A flow that carries the mass may converge, and the problem stays stable.
  const bool with_flow = !d.problem.feels_divergence() && !d.problem.computes_flow();
  double least = HUGE_VAL;
  double least_with_margin = HUGE_VAL;
  double total_gradient = 0;
  const auto sample = [&]
  {
    const CoefficientSamples samples(d.mesh, d.problem, cells, time);
    for (std::size_t i = 0; i < cells.size(); ++i)
    {
      const CellMap map = d.mesh.map(cells[i]);
      const Jacobian &jacobian = map.center_jacobian();
      // The samples hold the weight ρ, and the divergence is div(ρ a) / ρ.
      const double weight = map.weight(map.cell.center());
      const std::vector<Point> &slopes = cell_rule(d.mesh.cells[cells[i]].shape).center_gradients;
      std::array<Point, 3> gradient{};
      double reaction = 0;
      for (std::size_t q = 0; q < slopes.size(); ++q)
      {
        reaction += samples[i][q].reaction / (weight * static_cast<double>(slopes.size()));
        const Point slope = jacobian.push_forward(slopes[q]);
        for (int k = 0; k < 9 && with_flow; ++k)
          gradient[k / 3][k % 3] +=
              (samples[i][q].velocity[k / 3] - samples[i][0].velocity[k / 3]) * slope[k % 3] /
              (weight * jacobian.determinant);
      }
      const double size = std::sqrt(dot(gradient[0], gradient[0]) + dot(gradient[1], gradient[1]) +
                                    dot(gradient[2], gradient[2]));
      double value = reaction - (gradient[0][0] + gradient[1][1] + gradient[2][2]) / 2;
      // That gradient is the interpolant's, which has a divergence of its own.
      if (with_flow && value + local_margin * size < 0)
        value = reaction - cell_divergence(d, cells[i], time) / 2;
      least = std::min(least, value);
      least_with_margin = std::min(least_with_margin, value + local_margin * size);
      total_gradient += size;
    }
  };
  collectively(comm, sample);
  const double mean = sum(total_gradient, comm) / std::max(sum(double(cells.size()), comm), 1.0);
  const bool negative = minimum(least_with_margin, comm) < -mean_margin * mean - round_off::sums;
  if (negative && !with_flow)
    notify(warning("negative-reaction", {},
                   "the reaction c is negative, down to {:.3g}, so the problem may be "
                   "unstable.",
                   minimum(least, comm)));
  else if (negative)
    notify(warning("negative-reaction", {},
                   "c - div(a)/2 is negative, down to {:.3g}, so the problem may be "
                   "unstable. Check the reaction, and that the velocity is free of divergence.",
                   minimum(least, comm)));
  return negative;
}

bool check_inflow(const DiscreteProblem &d, const double time, MPI_Comm comm, const Notify &notify)
{
  const std::vector<std::string> names = d.problem.boundary.part_names();
  const auto none = static_cast<int>(names.size()) + 1;
  int first_part = none;
  // Against the flow, what the other parts say fades like exp(−|a| x / ε).
  const Point size = extent(d.mesh, comm);
  const double reach = std::max({size[0], size[1], size[2]}) * reach_fraction;
  const auto sample = [&]
  {
    for (const LabeledFace &face : d.faces)
    {
      if (d.is_dirichlet(face) || !is_zero(d.condition(face).alpha) ||
          face.label.condition == d.problem.boundary.closed_condition())
        continue;
      const CellMap map = d.mesh.map(face.cell);
      const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
      const std::vector<Point> velocity = points.evaluate(d.problem.coefficients.velocity, time);
      const auto outflow = SideIntegrals(d.space(face.cell), map, face.side, nullptr)
                               .normal_components(velocity.data());
      const double diffusion =
          sample_diffusion(points, d.problem.coefficients, time)[0].diffusion_along(
              side_normal(map, face.side));
      bool enters = true;
      for (std::size_t q = 0; q < points.size(); ++q)
        enters = enters && -outflow[q] > std::max(entering_fraction *
                                                      std::sqrt(dot(velocity[q], velocity[q])),
                                                  diffusion / reach);
      if (enters)
        first_part =
            std::min(first_part, face.label.parts.empty() ? none - 1 : face.label.parts[0]);
    }
  };
  collectively(comm, sample);
  first_part = static_cast<int>(minimum(first_part, comm));
  if (first_part < none)
    notify(
        warning("neumann-inflow", {first_part + 1 < none ? names[first_part] : ""},
                "the flow enters through the Neumann part '{}', where nothing says what it "
                "carries, so the result may be far off. Give the inflow a Dirichlet, Open or Robin "
                "condition.",
                first_part + 1 < none ? names[first_part] : "all"));
  return first_part < none;
}

void check_axis(const DiscreteProblem &d, const Notify &notify)
{
  const Boundary &boundary = d.problem.boundary;
  const std::vector<std::string> names = boundary.part_names();
  auto first_part = static_cast<int>(names.size());
  for (const LabeledFace &face : d.faces)
    for (const int part : face.label.parts)
      if (const Condition *named = boundary.named_condition(part);
          face.label.condition == boundary.closed_condition() && named != nullptr &&
          (named->kind == ConditionKind::dirichlet || !is_zero(named->value) ||
           !is_zero(named->alpha)))
        first_part = std::min(first_part, part);
  first_part = static_cast<int>(minimum(first_part, d.comm()));
  if (first_part < static_cast<int>(names.size()))
    notify(warning("condition-on-axis", {names[first_part]},
                   "the condition of the part '{}' has no effect where the radius is "
                   "0, since nothing crosses there. For a wire or a bead, start the mesh at "
                   "its radius.",
                   names[first_part]));
}

void check_steadiness(const Problem &problem, const Notify &notify)
{
  std::vector<Field> fields;
  for (const Field *field : problem.coefficients.all())
    fields.push_back(*field);
  fields.push_back(problem.source);
  for (const PointSource &point : problem.points)
    fields.insert(fields.end(), {point.rate, point.value.value_or(point.rate)});
  for (const Condition &condition : problem.boundary.conditions())
    fields.insert(fields.end(), {condition.value, condition.alpha});
  const auto unsteady = std::find_if(fields.begin(), fields.end(),
                                     [&problem](const Field &field)
                                     {
                                       return problem.is_coupled
                                                  ? phase_of({&field}, 0) != phase_of({&field}, 1)
                                                  : field.varies_in_time;
                                     });
  if (unsteady != fields.end())
    notify(warning("time-in-steady", {unsteady->place},
                   "{} depends on t, but the problem is steady, and takes t = 0. "
                   "To step in time, set Time/End time.",
                   unsteady->place));
}
} // namespace bmz
