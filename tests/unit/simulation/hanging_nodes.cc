#include "../adaptivity/random_meshes.h"

#include <bmz/simulation/simulation.h>

#include <gtest/gtest.h>

namespace bmz
{
namespace
{
using Assignments = std::vector<std::string>;

Assignments operator+(Assignments first, const Assignments &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Solves once on a mesh whose cells have been halved at random, twice over.
Measures solve_on_random_mesh(const Assignments &assignments)
{
  RandomMeshes meshes(assignments);
  meshes.change(5);
  meshes.change(meshes.model.mesh.dim == 3 ? 40 : 5);
  EXPECT_TRUE(meshes.discrete->unknowns.any_hang);
  EXPECT_EQ(meshes.leaves->deepest(), 2);

  NamedNumbers stored;
  stored.set("leaf depths", {meshes.leaves->depths().begin(), meshes.leaves->depths().end()});
  stored.set("adaptations", {0, 0});
  stored.set("closed rims", {});
  Simulation simulation(
      meshes.model, 0, MPI_COMM_WORLD, [](const std::string &) {}, &stored);
  simulation.advance();
  EXPECT_EQ(simulation.statistics().cells, meshes.leaves->size());
  return simulation.measure();
}

void expect_exact(const Assignments &assignments)
{
  SCOPED_TRACE(::testing::PrintToString(assignments));
  const Measures measures = solve_on_random_mesh(assignments);
  EXPECT_LT(measures.errors.value_or(ErrorNorms{1, 1}).l2, 1e-9);
  EXPECT_NEAR(measures.imbalance, 0, 1e-9);
}

const Assignments square = {"Mesh/Cells = 5",
                            "Equation/Diffusion = 1e-4",
                            "Equation/Velocity = 1; 0.5",
                            "Equation/Source = 2",
                            "Equation/Exact solution = 1 + x + 2*y",
                            "Boundary/Dirichlet = all: 1 + x + 2*y"};
const Assignments cube = {"Dimension = 3",
                          "Mesh/Cells = 3",
                          "Mesh/Wall layers = off",
                          "Equation/Diffusion = 1e-2",
                          "Equation/Velocity = 1; 0.5; -0.25",
                          "Equation/Source = 1",
                          "Equation/Exact solution = 1 + x + 2*y + 4*z",
                          "Boundary/Dirichlet = all: 1 + x + 2*y + 4*z"};
const Assignments triangles = {"Mesh/Cell type = triangle"};

TEST(ParallelHangingNodes, KeepALinearSolutionExactIn2D)
{
  for (const Assignments &shape : {Assignments(), triangles})
    for (const char *variant :
         {"Mesh/Wall layers = on", "Mesh/Wall layers = off", "Method/Bubbles per edge = 2",
          "Method/Name = rfbe", "Method/Name = rfb-nodal", "Equation/Form = conservative"})
      expect_exact(square + shape + Assignments{variant});
}

TEST(ParallelHangingNodes, KeepALinearSolutionExactIn3D)
{
  expect_exact(cube);
  expect_exact(cube + Assignments{"Mesh/Wall layers = on", "Equation/Diffusion = 0.05"});
}

TEST(ParallelHangingNodes, KeepALinearSolutionExactAcrossAPeriodicSide)
{
  expect_exact(square + Assignments{"Equation/Source = 1", "Equation/Exact solution = 2*y",
                                    "Boundary/Periodic = left: right",
                                    "Boundary/Dirichlet = bottom, top: 2*y"});
}

TEST(ParallelHangingNodes, GiveEachSideOfACubeItsFlux)
{
  // −∇u·n on sides of area 1, with u = 1 + x + 2y + 4z.
  const std::map<std::string, double> exact = {{"left", 1}, {"right", -1}, {"bottom", 2},
                                               {"top", -2}, {"front", 4},  {"back", -4}};
  const Measures measures =
      solve_on_random_mesh(cube + Assignments{"Equation/Diffusion = 1", "Equation/Source = 0",
                                              "Equation/Velocity = 0; 0; 0"});
  ASSERT_EQ(measures.fluxes.size(), exact.size());
  for (const auto &[part, flux] : measures.fluxes)
    EXPECT_NEAR(flux, exact.at(part), 1e-7) << part;
}

TEST(ParallelHangingNodes, CloseTheBalanceOfAFront)
{
  const Assignments front = {"Equation/Source = x < 0.4", "Equation/Reaction = 1",
                             "Boundary/Dirichlet = all: 0; left: y < 0.45"};
  for (const Assignments &box : {square, square + triangles, cube})
  {
    const Measures measures = solve_on_random_mesh(box + front);
    double leaving = 0;
    for (const auto &[part, flux] : measures.fluxes)
      leaving += flux;
    EXPECT_NEAR(leaving, 0.4 - measures.integral, 1e-8);
  }
}
} // namespace
} // namespace bmz
