#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

// Warnings of the cases in doc/limits.md and doc/flow.md in which a result can be far off while it
// keeps its range and its balance. All is collective.

namespace bmz
{
/// An error above this fraction of the solution's size, or of a flux, is worth a warning.
constexpr double far_off = 0.1;

/// Checks what the data at @p time show before the first step.
void check_limits_at_start(const DiscreteProblem &discrete, const Settings &settings, double time,
                           const Notify &notify);

/// Checks the last solution @p u, whose vertices span the @p range.
void check_limits_at_end(const DiscreteProblem &discrete, const Settings &settings, const Vector &u,
                         double time, const Range &range, const Notify &notify);

// What follows are the single checks.

/// The last solution of a run, which is not constant.
struct FinalSolution
{
  const DiscreteProblem &d;
  const Vector &u;
  /// 0 in a steady problem.
  double time;
  Range range;

  double width() const { return range.high - range.low; }
  double at_vertex(const int cell, const int v) const { return u[d.unknowns.of(cell)[v]]; }
  /// The rate at which the reaction and the run's time turn u over.
  double turnover(const Coefficients &k) const
  {
    return std::max(k.reaction, 0.0) + (time > 0 ? k.capacity / time : 0);
  }
};

/// The index of the part that a message names for a @p face, and that part's name.
int part_of(const DiscreteProblem &discrete, const LabeledFace &face);
std::string part_name(const DiscreteProblem &discrete, int part);
std::string quoted_part(const DiscreteProblem &discrete, int part);

/// Warns if a part has much too much or too little of the boundary, since it ends inside faces.
void check_part_ends(const DiscreteProblem &discrete, const Notify &notify);

/// Warns if the cells' Gauss points miss a smooth peak or dip of a coefficient.
void check_narrow_peaks(const DiscreteProblem &discrete, double time, const Notify &notify);

/// Warns if a Robin condition is so stiff that its flux drowns in round-off.
void check_stiff_robin(const DiscreteProblem &discrete, double time, const Notify &notify);

/// Warns if u accumulates at a closed wall, in a layer that the cells do not resolve.
void check_accumulation(const FinalSolution &solution, const Notify &notify);

/// Warns if the method's own dissipation carries off what a source adds on closed streamlines.
void check_eddies(const FinalSolution &solution, const Notify &notify);

/// Warns if the cells' shapes let diffusion leak into a direction in which it is weak.
void check_locking(const FinalSolution &solution, const Notify &notify);

/// Warns if the discrete velocity slips through the layer of a wall at which the flow
/// should rest.
void check_wall_slip(const FinalSolution &solution, const Notify &notify);
} // namespace bmz
