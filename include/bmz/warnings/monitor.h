#pragma once

#include <bmz/base/notify.h>
#include <bmz/outcome/outcome.h>
#include <bmz/stepping/integrator.h>
#include <bmz/system/dirichlet.h>
#include <bmz/warnings/allowed_range.h>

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
  };

  /// Checks the problem before its first step, unless it takes over from an @p earlier mesh. The
  /// arguments must outlive the object.
  Monitor(const Discretization &discretization, const Dirichlet &dirichlet, const Trajectory &now,
          const Settings &settings, Notify notify, const std::optional<Findings> &earlier = {});

  const Findings &findings() const { return found; }

  /// Whether it has warned that the problem may have no stable solution.
  bool warned_of_instability() const { return found.not_coercive || found.open_inflow; }

  /// Checks the @p step just taken. Throws RunError if the solution has outgrown its data.
  void check_step(const TimeStep &step);
  /// Checks the present solution, from its range over the @p vertices.
  void check_solution(const Range &vertices);
  /// At the end: warns if the velocity has @p made much of the mass. The @p face_fluxes are the
  /// diffusive ones through the own faces.
  void check_mass(const Measures &measures, double made, const std::vector<double> &face_fluxes);

private:
  void check_problem();
  void check_growth();
  void check_range(const Range &vertices);

  const Discretization &discretization;
  const Dirichlet &dirichlet;
  const Trajectory &now;
  const Settings &settings;
  Notify notify;
  Findings found;
  bool mass_checked = false;
  /// A glance at some cells explains most solutions, and spares the search of all.
  AllowedRange glance, allowed;
};
} // namespace bmz
