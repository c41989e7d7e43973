#pragma once

#include <bmz/bounds/bounds.h>
#include <bmz/enriched/open_system.h>
#include <bmz/input/settings.h>
#include <bmz/transport/operator.h>

namespace bmz
{
/// The Operator of the continuous elements, with their bubbles if the method has any.
class EnrichedOperator final : public Operator
{
public:
  /// The @p watch must outlive the object. @p is_kept is as in ImplicitSystem.
  EnrichedOperator(std::shared_ptr<DiscreteProblem> problem, TimeSettings time, Stopwatch &watch,
                   Notify notify, bool is_kept = false);

  MPI_Comm comm() const override { return discrete->comm(); }
  const Problem &problem() const override { return discrete->problem; }
  Statistics statistics() override;
  std::uint64_t n_iterations() override { return system.linear_solver().n_iterations(); }
  void take_data(const Problem &problem) override;
  void transform(const CellChanges &changes, double time, Vector &u) override;

  std::size_t vector_size() const override { return discrete->vector_size(); }
  Vector initial_value() override;
  void start(const Vector &u) override;
  Schedule schedule(const Vector &u) override;
  void expect_unequal_steps() override { system.expect_unequal_steps(); }
  double solve(const StageEquation &equation, Vector &w) override;
  OpenSystem &open_system() override { return opened; }

  RateLabels labels() const override;
  StageBalance balance(const StageEquation &equation, const Vector &w) override;
  double integral(const Vector &u) override;
  std::vector<double> region_integrals(const Vector &u) override;
  std::optional<std::vector<double>> flows(double time) override;

  std::unique_ptr<Operator> twin() override;
  double basis_time() const override { return system.bubble_time(); }
  void rewind(double time, const TimeStep &step, const Trajectory &start) override;
  double root_mean_square(const Vector &v) override;
  double largest(const Vector &v) override;

  void save(NamedNumbers &numbers) const override { system.save(numbers); }
  void restore(const NamedNumbers &numbers) override { system.restore(numbers); }
  void save_functions(const std::vector<const Vector *> &functions, State &state) const override;
  void restore_functions(const State &state, const std::vector<Vector *> &functions) const override;

  const std::shared_ptr<DiscreteProblem> discrete;
  ImplicitSystem system;
  /// If the method gives some.
  std::optional<Bounds> bounds;
  /// Whether a stage has been solved since the start.
  bool has_solved() const { return system.n_stages() > stages_at_start; }

private:
  /// Of the last stage.
  std::vector<double> region_productions(const Vector &w) const;

  EnrichedOpenSystem opened{system};
  std::uint64_t stages_at_start = 0;
  TimeSettings time;
  Stopwatch &watch;
  Notify notify;
  std::optional<std::vector<double>> known_flows;
  FlowValue reported_flow;
  /// The own vertices of the user's mesh, and each skeleton unknown's fraction of the domain as far
  /// as that lies in own cells.
  std::optional<std::vector<int>> vertices;
  std::optional<Vector> weights;
};
} // namespace bmz
