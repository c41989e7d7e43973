#pragma once

#include <bmz/enriched/auto_bounds.h>

#include <bmz/bounds/bounds.h>
#include <bmz/measures/solution_measures.h>
#include <bmz/simulation/model.h>
#include <bmz/transport/adaptive_steps.h>
#include <bmz/transport/balance.h>
#include <bmz/warnings/monitor.h>

namespace bmz
{
/// What all meshes of a simulation share.
struct RunContext
{
  const Model &model;
  /// Of a study.
  unsigned level;
  MPI_Comm comm;
  Notify notify;
  Stopwatch watch{};
  /// Null in a run that does not adapt.
  std::shared_ptr<const Leaves> leaves{};
  /// The wall layers on each side. If there are none yet, the mesh chooses them.
  std::vector<Ladder> ladders{};
  /// For LocalMesh::has_open_rims.
  bool open_rims = false;
};

/// A simulation for as long as its mesh stays. All functions are collective.
struct MeshRun
{
  /// What a mesh takes over from the last one when a run is under way.
  struct Inheritance
  {
    Schedule schedule;
    Monitor::Findings findings;
  };

  /// Sets the initial value, unless it has an @p inheritance. The @p context must outlive it.
  explicit MeshRun(RunContext &context, const Inheritance *inheritance = nullptr);
  MeshRun(const MeshRun &) = delete;
  MeshRun &operator=(const MeshRun &) = delete;

  void take_step();
  std::uint64_t n_iterations();
  Statistics statistics();
  /// What users see of the solution, which serves only for the @p detail.
  Snapshot snapshot(Detail detail);

  /// Those that the next step needs.
  std::vector<Vector *> functions();
  /// All of the state but the functions, which must be there when it is restored.
  void save(State &state) const;
  void restore(const State &state);

  const Settings &settings;
  MPI_Comm comm;
  Stopwatch &watch;
  /// The model's, and that with the fields of the computed flow if there is one.
  Problem given, problem;
  std::unique_ptr<ComputedFlow> flow;
  std::unique_ptr<Discretization> owner;
  const Discretization &discretization;
  ImplicitSystem system;
  Integrator integrator;
  Trajectory &now;
  Schedule schedule;
  std::optional<Bounds> bounds;
  std::optional<AdaptiveSteps> adaptive;
  std::optional<Balance> balance;
  SolutionMeasures measures;
  Monitor monitor;
  std::optional<AutoBounds> auto_bounds;
};
} // namespace bmz
