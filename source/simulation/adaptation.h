#pragma once

#include "enriched_discretization.h"
#include "mesh_run.h"

#include <bmz/adaptivity/indicator.h>

#include <set>

namespace bmz
{
/// Decides when a simulation changes its mesh, and takes the run over to the next one. All
/// functions are collective.
///
/// A steady problem is solved once in each cycle. A run in time finds its first mesh in cycles
/// too, by trying the first step, and then adapts every few steps.
class Adaptation
{
public:
  /// Gives the @p context its leaves, from the @p stored numbers of a run that is resumed, and a
  /// log that does not repeat itself. It and the @p run must outlive the object.
  Adaptation(RunContext &context, std::unique_ptr<MeshRun> &run, const NamedNumbers *stored);
  Adaptation(const Adaptation &) = delete;
  Adaptation &operator=(const Adaptation &) = delete;

  /// Does nothing in a steady problem, or for a second time.
  void find_first_mesh();

  /// These two frame each step or steady solve. The first may replace the run.
  void before_step();
  void after_step();
  /// Whether the steady problem is to be solved once more.
  bool has_next_cycle() const { return next.has_value(); }

  const Adaptations &record() const { return adaptations; }
  void save(NamedNumbers &numbers) const;

private:
  /// What a mesh takes over from the last one when a run is under way.
  struct Inheritance
  {
    Schedule schedule;
    std::vector<Monitor::Findings> findings;
  };

  const ImplicitSystem &system(std::size_t species) const;
  /// That of the species whose flow all share.
  const ImplicitSystem &system() const { return system(context.model->physics.carrier()); }
  const DiscreteProblem &discrete() const { return system().discrete; }
  void restore(const NamedNumbers &numbers);
  Indicator indicator() const;
  void record_cycle(const Indicator &indicator);
  std::optional<Leaves> choose(const Indicator &indicator);
  void rebuild(std::optional<Leaves> leaves, const Inheritance *inheritance = nullptr);
  void move_functions(Leaves leaves, const Inheritance *inheritance);
  void start_next_cycle(Leaves leaves);
  void carry_on(Leaves leaves);

  RunContext &context;
  const Settings &settings;
  std::unique_ptr<MeshRun> &run;
  Adaptations adaptations;
  bool has_first_mesh;
  std::optional<Leaves> next;
  /// The topics of the notices that earlier meshes have given, and those of all meshes.
  std::set<std::string> said_before, said;
};
} // namespace bmz
