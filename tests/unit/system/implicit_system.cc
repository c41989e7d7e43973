#include "small_run.h"

#include <bmz/system/cell_records.h>

namespace bmz
{
namespace
{
TEST(ParallelImplicitSystem, AUniformStateFollowsTheScalarEquation)
{
  // Backward Euler for u′ + 2u = 3 takes 1 to (1 + 3 Δt)/(1 + 2 Δt).
  SmallRun run({"Equation/Reaction = 2", "Equation/Source = 3", "Equation/Initial value = 1",
                "Boundary/Neumann = all: 0", "Time/End time = 1", "Time/Step = 0.5",
                "Time/Scheme = backward-euler"});
  run.advance();
  const Range range = vertex_range(run.discrete, run.integrator.now.u);
  EXPECT_NEAR(range.low, 1.25, 1e-10);
  EXPECT_NEAR(range.high, 1.25, 1e-10);
}

const std::vector<std::string> fed = {"Equation/Diffusion = 1e-3", "Equation/Velocity = 1 + y; x",
                                      "Equation/Source = x",       "Boundary/Dirichlet = all: y",
                                      "Time/End time = 1",         "Time/Step = 0.25",
                                      "Time/Stops = 0.3"};

TEST(ParallelImplicitSystem, KeptMatricesGiveWhatNewOnesGive)
{
  SmallRun kept(fed), fresh(fed);
  kept.system.expect_unequal_steps();
  for (int step = 0; step < 4; ++step)
  {
    kept.advance();
    fresh.advance();
  }
  const Vector &u = kept.integrator.now.u;
  for (std::size_t i = 0; i < u.size(); ++i)
    EXPECT_NEAR(u[i], fresh.integrator.now.u[i], 1e-12);
}

TEST(ParallelCellRecords, AFunctionComesBackWithItsGhosts)
{
  SmallRun run(fed);
  run.advance();
  State state;
  save_functions(run.discrete, {&run.integrator.now.u}, state);
  Vector restored;
  restore_functions(run.discrete, state, {&restored});
  EXPECT_EQ(restored, run.integrator.now.u);
}
} // namespace
} // namespace bmz
