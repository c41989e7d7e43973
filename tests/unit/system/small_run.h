#pragma once

#include <bmz/input/parameters.h>
#include <bmz/readers/mesh_source.h>
#include <bmz/stepping/schedule.h>
#include <bmz/system/implicit_system.h>
#include <bmz/system/initial_value.h>

#include <gtest/gtest.h>

namespace bmz
{
/// A problem on 4² squares with the parts that take its steps, and nothing that watches them.
struct SmallRun
{
  explicit SmallRun(const std::vector<std::string> &assignments)
      : settings(settings_of(assignments)), mesh(make_coarse_mesh(settings, MPI_COMM_WORLD, {})),
        problem(make_problem(settings, mesh.parts, mesh.variables)),
        discrete(
            make_domain(Grid(mesh, {}, 0, settings.method.n_patch_bubbles(), MPI_COMM_WORLD, {}),
                        {&problem}, settings, 0),
            problem, settings.method),
        system(discrete, settings.time.steady(), watch, notify),
        schedule(settings.time, problem.events, {system.matrix_changes()}),
        integrator(initial_value(discrete))
  {
  }

  static Settings settings_of(const std::vector<std::string> &assignments)
  {
    Parameters parameters;
    parameters.set("Mesh/Cells = 4");
    for (const std::string &assignment : assignments)
      parameters.set(assignment);
    return parameters.settings();
  }

  /// Takes a step, and shows each solved stage to @p look.
  TimeStep advance(const StageSolver &look = [](const StageEquation &, Vector &) {})
  {
    TimeStep step = schedule.next_step(integrator.now);
    integrator.advance(step,
                       [&](const StageEquation &equation, Vector &w)
                       {
                         system.solve(equation, w);
                         look(equation, w);
                       });
    return step;
  }

  std::vector<std::string> log;
  Notify notify = [this](const std::string &line) { log.push_back(line); };
  Stopwatch watch;
  Settings settings;
  CoarseMesh mesh;
  Problem problem;
  DiscreteProblem discrete;
  ImplicitSystem system;
  Schedule schedule;
  Integrator integrator;
};
} // namespace bmz
