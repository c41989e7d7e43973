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

/// The second run's velocity has the same values, but does not show that it stands still.
TEST(ParallelImplicitSystem, CoefficientsThatAreSwitchedOnceAreZoomedTwice)
{
  for (const std::string scheme : {"tr-bdf2", "bdf2", "crank-nicolson", "backward-euler"})
  {
    SCOPED_TRACE(scheme);
    const auto with = [&](const std::string &term)
    {
      std::vector<std::string> assignments = fed;
      assignments.insert(assignments.end(), {"Time/Scheme = " + scheme, "Time/Stops =",
                                             "Time/End time = 3", "Mesh/Wall layers = off",
                                             "Equation/Velocity = (t < 1 ? 1 + y : -2); x" + term});
      return assignments;
    };
    SmallRun switched(with("")), drifting(with(" + 1e-300*t"));
    switched.system.expect_unequal_steps();
    for (int step = 0; step < 10; ++step)
    {
      switched.advance();
      drifting.advance();
    }
    EXPECT_EQ(switched.system.cell_systems().n_zooms(), 2);
    EXPECT_GE(drifting.system.cell_systems().n_zooms(), 10);

    const Vector &u = switched.integrator.now.u;
    for (std::size_t i = 0; i < u.size(); ++i)
      EXPECT_NEAR(u[i], drifting.integrator.now.u[i], 1e-9);

    const std::uint64_t factorizations = switched.system.linear_solver().n_factorizations();
    switched.advance();
    EXPECT_EQ(switched.system.linear_solver().n_factorizations(), factorizations);
  }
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
