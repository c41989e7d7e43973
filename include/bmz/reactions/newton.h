#pragma once

#include <bmz/base/stopwatch.h>
#include <bmz/reactions/local_step.h>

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
  /// Goes on from there, or unless it @p has_guess from the solution without processes. Throws
  /// NotConverged.
  void solve(bool has_guess);
  /// Leaves the solution with the operators.
  void finish();

  bool has_linear_equations() const { return is_linear && !lags; }
  const std::vector<int> &species() const { return equations.species; }
  std::uint64_t n_iterations() const { return iterations; }
  GroupEquations::Work linear_work() const { return equations.work(); }

private:
  struct Goal
  {
    int most_iterations;
    /// Whether it is only a step in pseudo-time.
    bool is_rough = false;
    bool takes_local_steps = true;
  };
  /// Of a linear step: in the species' sizes and in their spans, and the error that the linear
  /// solver may have left.
  struct Change
  {
    double in_sizes = HUGE_VAL, in_spans = HUGE_VAL, inaccuracy = 0;
  };
  /// A solution of the linear equations: the functions, their values at the points, and the terms'.
  struct Iterate
  {
    std::vector<Vector> functions;
    std::vector<std::vector<double>> values;
    std::vector<double> squares;
  };
  /// The lagged functions are moved by Aitken's rule.
  struct Relaxation
  {
    std::vector<Vector> last;
    double factor = 1;
  };

  // The iteration, in newton.cc.
  std::optional<Setback> iterate(const Goal &goal);
  std::optional<Setback> linearize(bool with_chords);
  bool needs_matrix();
  Change take_linear_step(bool is_near_end);
  double search_line(std::optional<Iterate> &last, bool may_go_back);
  std::vector<std::vector<double> *> linear_values();
  Iterate present_iterate();
  double relax(Relaxation &relaxation);
  void assemble_operators();
  void take_present_values();

  // Its start and its fallbacks, in newton_strategy.cc.
  std::optional<Setback> solve_with_fallbacks(bool has_guess);
  void forget_terms();
  void start_without_processes();
  void let_reactants_meet();
  void go_back(const std::vector<Vector> &functions);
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
