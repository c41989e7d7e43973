#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/stopwatch.h>
#include <bmz/linear/linear_solver.h>
#include <bmz/stepping/integrator.h>
#include <bmz/system/cell_systems.h>
#include <bmz/system/dirichlet.h>
#include <bmz/system/inflow_vertices.h>

namespace bmz
{
/// Solves the stages (σ M + A) w = M h + F of a discrete problem. The matrix and its factors are
/// kept for as long as σ and the coefficients stand still. All that changes something is
/// collective.
class ImplicitSystem
{
public:
  /// The arguments must outlive the object, which counts its phases on the @p watch. One that
  /// @p is_kept can take other sources later, for some more memory.
  ImplicitSystem(const DiscreteProblem &discrete, bool steady, Stopwatch &watch, Notify notify,
                 bool is_kept = false);

  /// Solves matrix w = load for the skeleton unknowns, in place of the linear solver. It may add
  /// forces to the load, and must leave the matrix as it was.
  using SkeletonSolver = std::function<void(SparseMatrix &matrix, Vector &load, Vector &w)>;

  /// Improves the guess @p w, whose Dirichlet values it sets.
  void solve(const StageEquation &equation, Vector &w, const SkeletonSolver &solve_skeleton = {});

  /// The first half of that, for those who solve the stage themselves. They report the @p load that
  /// they have added.
  void assemble(const StageEquation &equation, Vector &w);
  void add_to_load(const Vector &load);
  /// Tells the FanRows what one of the mesh's vertices has of that.
  void add_to_fan(const int vertex, const double load) { systems.fan_rows.add_load(vertex, load); }
  const SparseMatrix &stage_matrix() const { return matrix; }
  /// How many matrices and loads it has made.
  std::uint64_t n_matrices() const { return matrices; }
  std::uint64_t n_stages() const { return stages; }

  /// To be called after DiscreteProblem::take_data(). The matrix and its factors stay.
  void forget_data();

  /// Has each matrix examined from here on, since the problem may have no stable solution.
  void expect_instability() { may_be_unstable = true; }

  /// Prepares for σ to change often. To be called before the first stage.
  void expect_unequal_steps() { systems.keep_uncondensed(); }

  const DiscreteProblem &discrete;
  const Dirichlet dirichlet;

  const CellSystems &cell_systems() const { return systems; }
  const InflowVertices &inflow_vertices() const { return inflow; }
  LinearSolver &linear_solver() { return solver; }
  /// The terms of the point sources and the wells, moved to @p time.
  const PointTerms &point_terms(double time);
  /// Whether a coefficient, a Robin condition's α or a well's flow changes in time.
  bool matrix_changes() const;
  /// The time whose coefficients the present bubbles were made for.
  double bubble_time() const { return bubbles_made_for; }

  // These three are of the last stage.
  const Vector &load() const { return stage_load; }
  /// The integral of f and of the point loads over the own cells.
  double source() const { return stage_source; }
  /// What the equation leaves over in an own row: the force that holds the unknown.
  double force(const int row, const Vector &w) const
  {
    return matrix.row_times(row, w.data()) - stage_load[row];
  }

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);

private:
  bool form_changes() const;
  bool matrix_serves(const CellSystems::Request &request) const;
  void assemble_matrix(const CellSystems::Request &request, bool resumed);
  void assemble_load(const StageEquation &equation);
  void advise_solver();
  void examine_matrix();

  bool steady;
  Stopwatch &watch;
  Notify notify;
  Zoom zoom;
  CellSystems systems;
  InflowVertices inflow{discrete};
  SparseMatrix matrix;
  LinearSolver solver;
  /// What the matrix was made for, once there is one.
  std::optional<CellSystems::Request> assembled;
  Phase assembled_phase;
  std::vector<double> assembled_draws;
  /// The times of the present bubbles, and of those that the step started with.
  double bubbles_made_for = 0, start_bubbles_made_for = 0;
  /// Whether the matrix has other bubbles than the stage before it had.
  bool has_new_bubbles = false;
  /// Those of the step's stages, and of the last stage before it.
  std::vector<FlowValue> flows;
  Vector stage_load;
  double stage_source = 0;
  std::uint64_t matrices = 0, stages = 0;
  bool may_be_unstable = false, advised = false, warned_of_round_off = false;
};
} // namespace bmz
