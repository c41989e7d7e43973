#include "random_meshes.h"

#include <bmz/adaptivity/transfer.h>
#include <bmz/base/parallel.h>
#include <bmz/system/initial_value.h>

#include <gtest/gtest.h>

namespace bmz
{
namespace
{
/// Calls @p visit(point, Πu, ∫ m φ) for each vertex of each own cell.
template <typename Visit>
void for_corners(const DiscreteProblem &d, const Vector &u, const Visit &visit)
{
  CellVector coefficients{};
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    d.gather(cell, u, coefficients.data());
    for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
      visit(d.mesh.vertex(cell, v), coefficients[v] + coefficients[d.space(cell).n_skeleton + v],
            d.vertex_capacities(cell)[v]);
  }
}

/// Takes the initial value through meshes that are refined and coarsened, and shows it to @p check
/// on the first and on each later one.
template <typename Check>
void carry_around(std::vector<std::string> assignments, const std::string &value,
                  const Check &check)
{
  SCOPED_TRACE(testing::PrintToString(assignments));
  assignments.insert(assignments.end(),
                     {"Equation/Initial value = " + value, "Boundary/Dirichlet = all: 0",
                      "Time/End time = 1", "Time/Step = 1"});
  RandomMeshes meshes(assignments);
  Vector u = initial_value(*meshes.discrete);
  check(*meshes.discrete, u, true);
  for (const bool merges : {false, false, true, true})
  {
    Transfer transfer(*meshes.discrete, meshes.leaves, {&u});
    meshes.change(12, merges);
    transfer.finish(*meshes.discrete, *meshes.leaves, {&u});
    check(*meshes.discrete, u, false);
  }
}

const std::vector<std::vector<std::string>> boxes = {
    {"Dimension = 1", "Mesh/Cells = 9"},
    {"Mesh/Cells = 5", "Mesh/Wall layers = off", "Equation/Capacity = 1 + x^2"},
    {"Mesh/Cells = 5", "Equation/Diffusion = 1e-4", "Equation/Velocity = 1; 0.5"},
    {"Mesh/Cells = 4", "Mesh/Cell type = triangle", "Method/Bubbles per edge = 2"},
    {"Dimension = 3", "Mesh/Cells = 2", "Mesh/Wall layers = off"}};

TEST(ParallelTransfer, KeepsTheMassAndTheRangeOfAJump)
{
  double first_mass = 0;
  Range first_range;
  const auto check = [&](const DiscreteProblem &d, const Vector &u, const bool is_first)
  {
    double mass = 0;
    Range range;
    for_corners(d, u,
                [&](const Point & /*p*/, const double value, const double capacity)
                {
                  mass += value * capacity;
                  range.include(value);
                });
    mass = sum(mass, d.comm());
    range = {minimum(range.low, d.comm()), maximum(range.high, d.comm())};
    first_mass = is_first ? mass : first_mass;
    first_range = is_first ? range : first_range;
    EXPECT_NEAR(mass, first_mass, 1e-13);
    EXPECT_GT(range.low, first_range.low - 1e-12);
    EXPECT_LT(range.high, first_range.high + 1e-12);
  };
  for (const std::vector<std::string> &box : boxes)
    carry_around(box, "x < 0.43", check);
}

TEST(ParallelTransfer, KeepsALinearFunction)
{
  const auto check = [](const DiscreteProblem &d, const Vector &u, bool /*is_first*/)
  {
    double error = 0;
    for_corners(d, u,
                [&](const Point &p, const double value, double /*capacity*/)
                { error = std::max(error, std::abs(value - 1 - p[0])); });
    EXPECT_LT(error, 1e-9);
  };
  for (const std::vector<std::string> &box : {boxes[0], boxes[2], boxes[3], boxes[4]})
    carry_around(box, "1 + x", check);
}
} // namespace
} // namespace bmz
