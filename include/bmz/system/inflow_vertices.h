#pragma once

#include <bmz/system/discrete_problem.h>

#include <map>

namespace bmz
{
/// The equations of the vertices where the flow enters through a Neumann or Robin face, which
/// equation/inflow.h describes. Each own face adds its fraction of them to a stage's system
/// (σ M + A) w = M h + F. No function here communicates.
class InflowVertices
{
public:
  explicit InflowVertices(const DiscreteProblem &discrete) : d(discrete) {}

  /// Finds the equations for the coefficients at @p time, and adds them to the own cells' sum.
  void add_to_matrix(double time, double sigma, SparseMatrix &matrix);
  /// The @p history is empty in a steady problem.
  void add_to_load(double time, const Vector &history, Vector &load);

  /// What the equations take out of the domain through a @p face, for the last load's solution
  /// @p w. It is the error of the discrete flux, and vanishes for linear solutions.
  double outflow(const LabeledFace &face, const Vector &w) const;

private:
  /// A face, and one of its cell's vertices that lies on it.
  struct Corner
  {
    const LabeledFace *face;
    int vertex;
  };
  /// A weight of the face's g, or of the source, at a point.
  struct Datum
  {
    const LabeledFace *face;
    Point position;
    double weight;
  };
  struct Row
  {
    int unknown = 0;
    std::vector<std::pair<int, double>> entries;
    Datum source{}; ///< The history has the same weight, times the capacity.
    double capacity = 1;
    std::vector<Datum> fluxes;
    double load = 0;
  };

  std::map<int, std::vector<Corner>> corners_by_unknown() const;
  std::optional<Row> make_row(const std::vector<Corner> &corners, double weight, double time,
                              double sigma) const;

  const DiscreteProblem &d;
  std::multimap<const LabeledFace *, Row> rows;
};
} // namespace bmz
