#pragma once

#include <bmz/bounds/sink_law.h>

namespace bmz
{
/// A stage's equation with sinks that stop at the bounds, each by its SinkLaw. All functions are
/// collective.
class ObstacleProblem
{
public:
  /// The arguments are those of an ImplicitSystem::OuterSolver, and must outlive the object.
  ObstacleProblem(ImplicitSystem &system, const StageEquation &equation,
                  const std::vector<Sink> &sinks, SparseMatrix &matrix, Vector &load, Vector &w);

  /// Solves for w, and adds the forces to the load. With @p warm it starts from the forces that
  /// belong to the step's start. Otherwise there are none, unless the solution without them
  /// clearly passes a bound at a sink. Throws RunError without convergence.
  void solve(bool warm);

  bool acts() const;
  /// The source that the forces amount to.
  double total_force() const;

private:
  struct Iterate
  {
    Vector w;
    std::vector<double> forces, gaps;
  };
  /// The forces in one cell as a function of its skeleton unknowns x: λ = offsets − slopes · x.
  struct CellLaw
  {
    std::size_t first, last;
    /// A row for each sink: the slopes and then the offset.
    std::vector<double> rows;
  };

  void iterate(int plain_iterations);
  Iterate newton_target(double smoothing);
  CellLaw linearize(std::size_t first, std::size_t last, double smoothing) const;
  void add_to_matrix(const CellLaw &law) const;
  double advance(const Iterate &target, double smoothing, bool search);
  double largest_residual() const;
  double worst_violation() const;
  bool sinks_overdraw() const;

  std::vector<double> values_of(const Vector &u) const;
  Vector load_with(const std::vector<double> &forces) const;
  void complete(Iterate &iterate) const;

  ImplicitSystem &system;
  const DiscreteProblem &discrete;
  const StageEquation &equation;
  const std::vector<Sink> &sinks;
  SparseMatrix &matrix;
  Vector &load, &w;
  std::vector<SinkLaw> sink_laws;
  /// For each sink, the value of the stage with which the solution reaches the bound.
  std::vector<double> limits;
  Iterate present;
  double tolerance = 0;
};
} // namespace bmz
