#pragma once

#include <bmz/base/notify.h>
#include <bmz/outcome/outcome.h>
#include <bmz/stepping/integrator.h>
#include <bmz/system/dirichlet.h>
#include <bmz/warnings/allowed_range.h>

#include <cmath>

namespace bmz
{
/// Watches a run for what the log should warn of, and warns of each thing once. All functions are
/// collective.
class Monitor
{
public:
  /// What it has found so far, which outlasts a mesh.
  struct Findings
  {
    /// The initial value's.
    Range start;
    bool not_coercive = false, open_inflow = false, jumps = false, out_of_range = false;
    bool mean_outside = false;
  };

  /// Checks the problem before its first step, unless it takes over from an @p earlier mesh. The
  /// arguments must outlive the object.
  Monitor(const DiscreteProblem &discrete, const Dirichlet &dirichlet, const Trajectory &now,
          const Settings &settings, Notify notify, const std::optional<Findings> &earlier = {});

  const Findings &findings() const { return found; }

  /// Whether it has warned that the problem may have no stable solution.
  bool warned_of_instability() const { return found.not_coercive || found.open_inflow; }

  /// Checks the @p step just taken. Throws RunError if the solution has outgrown its data.
  void check_step(const TimeStep &step);
  /// Notes how far the limiter has to move the present solution. At the end, it warns if the
  /// farthest move was much of the range: an open one shows its width only in the course of a run.
  void check_limiter();
  /// Checks the present solution as users see it, from its range over their @p vertices.
  void check_solution(const Range &vertices);
  /// Warns if the automatic bounds have no room for the present @p integral.
  void check_mean(double integral);
  /// At the end: warns if the balance does not close, but has @p made mass. The @p face_fluxes are
  /// the diffusive ones through the own faces.
  void check_mass(const Measures &measures, double made, const std::vector<double> &face_fluxes);

  /// What the maximum principle allows at present.
  Range allowed_range();
  /// As SolutionView::open_range().
  void open_range(const bool falls, const bool rises)
  {
    for (AllowedRange *range : {&sampled, &allowed})
      range->open(falls, rises);
  }
  /// Whether all vertices lie in that range. This seldom has to find all of it.
  bool allows_vertices();

  /// Searches the data up to the present, which later searches would not find any more.
  void catch_up();
  /// Takes in that the solution has been given other @p values.
  void take_values(const Range &values);

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);

private:
  /// What the limiter has done to a vertex.
  struct Move
  {
    double from = 0, to = 0, time = 0;
    Point place{};

    double size() const { return std::abs(to - from); }
  };

  /// The present solution's range over all vertices, those of the wall layers too.
  const Range &spread();
  /// Whether some @p values leave the allowed range by more than a @p fraction of its width.
  bool leaves_range(const Range &values, double fraction);
  void note_move();
  std::string when(double time) const;
  void check_problem();
  void check_growth();
  void check_range(const Range &vertices);

  const DiscreteProblem &discrete;
  const Dirichlet &dirichlet;
  const Trajectory &now;
  const Settings &settings;
  Notify notify;
  Findings found;
  bool mass_checked = false;
  Move farthest_move;
  /// The hull of the solution's spreads so far.
  Range reach;
  /// What spread() has found, and at which step.
  std::optional<std::pair<std::uint64_t, Range>> known_spread;
  /// The integral of the capacity, once it is needed.
  std::optional<double> volume;
  /// A sample of the cells explains most solutions, and spares the search of all.
  AllowedRange sampled, allowed;
};
} // namespace bmz
