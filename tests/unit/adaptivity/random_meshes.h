#pragma once

#include <bmz/adaptivity/two_to_one.h>
#include <bmz/input/parameters.h>
#include <bmz/simulation/model.h>

#include <random>

namespace bmz
{
/// A box whose cells are halved and merged at random.
struct RandomMeshes
{
  explicit RandomMeshes(const std::vector<std::string> &assignments)
      : model(make_model(settings_of(assignments), MPI_COMM_WORLD)),
        leaves(std::make_shared<Leaves>(
            model.mesh.dim,
            Leaves::Depths(model.mesh.cells.size() << model.mesh.dim * model.mesh.refinements, 0)))
  {
    discretize();
  }

  static Settings settings_of(const std::vector<std::string> &assignments)
  {
    Parameters parameters;
    parameters.set("Adaptivity/Cycles = 5");
    parameters.set("Method/Bounds =");
    for (const std::string &assignment : assignments)
      parameters.set(assignment);
    return parameters.settings();
  }

  /// Halves one cell in @p n. The others merge where they can if @p merges is set.
  void change(const unsigned n, const bool merges = false)
  {
    Leaves::Depths wanted = leaves->depths();
    for (std::size_t id = 0; id < wanted.size(); ++id)
      if (random() % n == 0 || id + 2 == wanted.size())
        ++wanted[id];
      else if (merges && wanted[id] > 0)
        --wanted[id];
    close_depths(*discrete, *leaves, wanted);
    leaves = std::make_shared<Leaves>(leaves->changed(wanted));
    discretize();
  }

  void discretize()
  {
    Grid grid(model.mesh, {}, 0, model.settings.method.n_patch_bubbles(), MPI_COMM_WORLD, {},
              leaves);
    discrete.emplace(make_domain(std::move(grid), {&model.problem}, model.settings, 0, plan),
                     model.problem, model.settings.method);
    plan.layers = discrete->layer_plan;
  }

  Model model;
  std::shared_ptr<const Leaves> leaves;
  DomainPlan plan;
  std::optional<DiscreteProblem> discrete;
  std::mt19937 random{1}; // NOLINT(cert-msc*,bugprone-random-generator-seed)
};
} // namespace bmz
