#pragma once

#include "adaptive_steps.h"
#include "discretization.h"

#include <deque>

namespace bmz
{
/// One species' part of a MeshRun.
struct SpeciesRun
{
  SpeciesContext context;
  std::shared_ptr<Operator> transport;
  Integrator integrator;
  /// What its Storage holds beyond the capacity, if it has one.
  Integrator *store = nullptr;
  std::optional<Balance> balance{};
  std::unique_ptr<SolutionView> view{};
};

/// A run from its start or a change of its mesh on: the steps of the species, their balances, and
/// what users see of them. All functions are collective.
struct MeshRun
{
  /// Sets the initial value, unless the run is under way and has an @p earlier schedule. It takes
  /// the operators that are @p kept, if there are any. The @p context must outlive it.
  MeshRun(RunContext &context, std::shared_ptr<Discretization> discretization,
          const std::vector<std::shared_ptr<Operator>> &kept = {},
          const Schedule *earlier = nullptr);
  MeshRun(const MeshRun &) = delete;
  MeshRun &operator=(const MeshRun &) = delete;

  void take_step();
  std::uint64_t n_iterations() const;
  Measures measure(bool is_last);

  /// Those of a species or a store that the next step needs.
  std::vector<Vector *> functions(std::size_t number);
  /// The integral of each store, now and one step back.
  std::vector<double> contents() const;
  /// Follows a change of the species' functions from outside. The stores get these @p contents, if
  /// any are given.
  void follow_functions(const std::vector<double> &contents = {});

  /// All of the state but the records, which must be there when it is restored.
  void save(State &state) const;
  void restore(const State &state);
  /// Gives each own cell a record: each species' in turn, and then each store's.
  void save_records(State &state);
  void restore_records(const State &state);

  const Settings &settings;
  Stopwatch &watch;
  std::shared_ptr<Discretization> discretization;
  std::deque<SpeciesRun> species;
  /// The first species'. All have the same step and time.
  Trajectory &now;
  Schedule schedule;
  Mixture mixture;

private:
  std::vector<const Vector *> vectors(Vector Trajectory::*which) const;
  void solve_stage(const std::vector<StageEquation> &equations, const std::vector<Vector *> &w);
  void finish_part(const TimeStep &step);
  void take_parts(const TimeStep &step, const NotConverged &failure);

  std::deque<Integrator> stores;
  /// The species, and then the stores.
  std::vector<Integrator *> fields;
  std::optional<AdaptiveSteps> adaptive;
  /// The reactions' rates in each stage of the step that is being taken, and at present.
  std::vector<std::vector<double>> stage_rates;
  std::vector<double> reaction_rates;
  Totals extents;
};
} // namespace bmz
