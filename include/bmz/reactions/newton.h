#pragma once

#include <bmz/base/stopwatch.h>
#include <bmz/reactions/group_equations.h>

namespace bmz
{
/// Solves a stage for the species of one group. Those that it depends on have been solved. All
/// functions are collective.
class Newton
{
public:
  /// The arguments must outlive the object.
  Newton(StageState &state, const std::vector<int> &species, Stopwatch &watch);

  /// Sets the functions of a steady problem to the Initial value, unless they come from an earlier
  /// mesh. Returns whether they make a guess.
  bool take_initial_values();
  /// Makes the operators' matrices and loads, for the functions' present values.
  void start();
  /// Goes on from there, or unless it @p has_guess from the solution without processes. A steady
  /// problem falls back on pseudo-time. Throws NotConverged.
  void solve(bool has_guess);
  /// Leaves the solution with the operators and the other groups.
  void finish();

  bool has_linear_equations() const { return is_linear && !lags; }
  const std::vector<int> &species() const { return equations.species; }
  const LinearSolver *linear_solver() const { return equations.linear_solver(); }
  std::uint64_t n_iterations() const { return iterations; }
  std::uint64_t n_linear_iterations() const
  {
    return equations.past_iterations +
           (linear_solver() != nullptr ? linear_solver()->n_iterations() : 0);
  }

private:
  struct Goal
  {
    int most_iterations;
    /// Of the last change, in the species' sizes.
    double tolerance;
    bool takes_local_steps;
  };

  /// The lagged functions are moved by Aitken's rule.
  struct Relaxation
  {
    std::vector<Vector> last;
    double factor = 1;
  };

  /// An iterate to return to.
  struct Snapshot
  {
    std::vector<Vector> functions;
    std::array<std::vector<double>, 2> arguments;
  };
  Snapshot remember() const;
  void go_back(const Snapshot &snapshot);

  std::optional<Setback> iterate(const Goal &goal);
  std::optional<Setback> linearize(bool with_chords);
  bool needs_matrix();
  double take_linear_step(bool is_near_end, double &inaccuracy);
  double relax(Relaxation &relaxation);
  void assemble_operators();
  void take_present_values();
  void start_without_processes();
  std::optional<Setback> solve_steady(bool has_guess);
  std::optional<Setback> follow_pseudo_time(bool takes_local_steps);
  Setback describe_stall() const;

  StageState &state;
  Stopwatch &watch;
  GroupEquations equations;
  /// In the cells and on the walls: the terms that the group settles, and those among them that
  /// depend on its own species.
  std::array<std::vector<PointState::Term *>, 2> terms, coupling;
  bool is_linear = true, has_constant_slopes = true, lags = false, has_fine_scales = false;
  /// The operators' matrices that the Jacobian was made with. Empty if it does not serve again.
  std::vector<std::uint64_t> assembled;
  /// The species' values before the last step.
  std::vector<double> earlier;
  std::uint64_t iterations = 0;
};
} // namespace bmz
