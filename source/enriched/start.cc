#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/enriched/start.h>
#include <bmz/system/dirichlet_values.h>
#include <bmz/system/face_data.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The data "just after the start" are taken at this fraction of the first step.
constexpr double start_fraction = 1e-14;
/// A difference below this fraction of the data's size is no jump.
constexpr double least_jump = 1e-10;
/// An open inlet's value differs a little even from an initial value that suits it.
constexpr double least_inlet_jump = 1e-3;

/// The most by which the value that an Open face lets in at @p time differs from @p u.
double inlet_jump(const DiscreteProblem &d, const Vector &u, const double time)
{
  double jump = 0;
  for (const LabeledFace &face : d.faces)
  {
    if (face.cell >= d.mesh.n_owned || d.condition(face).kind != ConditionKind::open)
      continue;
    const AtSidePoints<> inflow = face_data(d, face, &Condition::alpha, time);
    const AtSidePoints<> load = face_data(d, face, &Condition::value, time);
    const AtSidePoints<> outflow = clear_outflow(d, face, time);
    const std::vector<int> &corners = d.mesh.reference(face.cell).sides[face.side];
    const double *fractions = cell_rule(d.mesh.cells[face.cell].shape).side_values.data();
    for (std::size_t q = 0; q < corners.size(); ++q)
    {
      double value = 0;
      for (const int v : corners)
        value += *fractions++ * u[d.unknowns.of(face.cell)[v]];
      if (outflow[q] < 0 && inflow[q] > 0)
        jump = std::max(jump, std::abs(load[q] / inflow[q] - value));
    }
  }
  return jump;
}

/// Whether the Dirichlet data or an open inlet start elsewhere than @p u. The former are @p later
/// after the first @p step.
bool jumps_at_start(const ImplicitSystem &system, const Vector &u, const TimeStep &step,
                    const std::vector<FixedValue> &later)
{
  const DiscreteProblem &d = system.discrete;
  const Range range = vertex_range(d, u);
  double size = std::max(std::abs(range.low), std::abs(range.high));
  for (const FixedValue &fixed : later)
    size = std::max(size, std::abs(fixed.value));

  double jump = 0;
  double at_inlet = 0;
  const auto compare = [&]
  {
    for (const auto [i, value] :
         dirichlet_values(d, system.dirichlet, start_fraction * step.length))
      jump = std::max(jump, std::abs(value - u[i]));
    at_inlet = inlet_jump(d, u, start_fraction * step.length);
  };
  // No stage needs the data so early, so they may be singular there.
  if (attempt(compare))
    jump = HUGE_VAL;
  size = maximum(size, d.comm());
  return anywhere(jump > least_jump * size || at_inlet > least_inlet_jump * size, d.comm());
}
} // namespace

Schedule make_schedule(const ImplicitSystem &system, const TimeSettings &time, const Vector &u)
{
  const DiscreteProblem &d = system.discrete;
  const TimeStep step = Schedule(time, d.problem.events, {}).next_step({});
  std::vector<FixedValue> values;
  collectively(d.comm(), [&]
               { values = dirichlet_values(d, system.dirichlet, step.stages.back().target_time); });

  Schedule::Traits traits;
  traits.matrix_changes = system.matrix_changes();
  traits.bubbles_change = d.method.has_bubbles() && d.problem.coefficients.vary_in_time();
  traits.jumps_at_start = !time.steady() && jumps_at_start(system, u, step, values);
  return {time, d.problem.events, traits};
}
} // namespace bmz
