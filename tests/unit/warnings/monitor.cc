#include "../system/small_run.h"

#include <bmz/base/failure.h>
#include <bmz/warnings/monitor.h>

namespace bmz
{
namespace
{
Monitor monitor_of(SmallRun &run)
{
  return {run.discrete, run.system.dirichlet, run.integrator.now, run.settings, run.notify};
}

/// u rises from 0 by at most 2 in each step.
const std::vector<std::string> filling = {"Equation/Source = 2*x", "Boundary/Dirichlet = all: 0",
                                          "Time/End time = 9", "Time/Step = 1", "Method/Bounds ="};

/// Sets u at (0.5, 0.25).
void plant(SmallRun &run, const double value)
{
  for (const VertexUnknown &vertex : own_vertices(run.discrete))
    if (run.discrete.mesh.vertices[vertex.vertex] == Point{0.5, 0.25, 0})
      run.integrator.now.u[vertex.index] = value;
}

void show_a_step(SmallRun &run, Monitor &monitor, const double highest)
{
  monitor.check_step(run.advance());
  monitor.check_solution({0, highest});
}

TEST(ParallelMonitor, ItWarnsOnceOfAValueThatTheDataDoNotAllow)
{
  SmallRun run(filling);
  Monitor monitor = monitor_of(run);
  show_a_step(run, monitor, 2);
  EXPECT_TRUE(run.log.empty());
  show_a_step(run, monitor, 4.5);
  show_a_step(run, monitor, 7);
  ASSERT_EQ(run.log.size(), 1);
  EXPECT_NE(run.log[0].find("[0, 4]"), std::string::npos) << run.log[0];
}

TEST(ParallelMonitor, OneThatJoinsLaterKnowsWhatTheDataHaveAllowed)
{
  SmallRun run(filling);
  Monitor first = monitor_of(run), second = monitor_of(run);
  show_a_step(run, first, 2);
  show_a_step(run, second, 4);
  EXPECT_TRUE(run.log.empty());
  show_a_step(run, second, 7);
  EXPECT_EQ(run.log.size(), 1);
}

TEST(ParallelMonitor, AValueFarBeyondTheDataEndsTheRun)
{
  SmallRun run(filling);
  Monitor monitor = monitor_of(run);
  const TimeStep step = run.advance();
  plant(run, -150);
  EXPECT_NO_THROW(monitor.check_step(step));
  plant(run, -250);
  const std::optional<Failure> failure = attempt([&] { monitor.check_step(step); });
  ASSERT_TRUE(failure);
  EXPECT_FALSE(failure->bad_input);
  EXPECT_NE(failure->message.find("at t = 1 it is -250 at (0.5, 0.25)"), std::string::npos)
      << failure->message;
}

TEST(ParallelMonitor, AWellAllowsNoMoreThanItsValue)
{
  // The velocity carries the well's water away to both sides.
  SmallRun run({"Equation/Velocity = tanh(4*(x - 0.5))/tanh(2)/2; 0", "Mesh/Upper corner = 1, 0.25",
                "Mesh/Cells = 4, 1", "Equation/Wells = 0.5, 0.1: 0.25, 3",
                "Boundary/Neumann = all: 0", "Time/End time = 9", "Time/Step = 1"});
  Monitor monitor = monitor_of(run);
  const TimeStep step = run.advance();
  EXPECT_EQ(monitor.allowed_range().low, 0);
  EXPECT_NEAR(monitor.allowed_range().high, 3, 1e-9);
  plant(run, 400);
  EXPECT_TRUE(attempt([&] { monitor.check_step(step); }));
}

TEST(ParallelMonitor, ASteadySolutionIsCheckedOnItsClosedSide)
{
  SmallRun run({"Equation/Source = 1", "Boundary/Dirichlet = all: 1"});
  Monitor monitor = monitor_of(run);
  const TimeStep step = run.advance();
  plant(run, 1e6);
  EXPECT_NO_THROW(monitor.check_step(step));
  plant(run, -1e6);
  EXPECT_TRUE(attempt([&] { monitor.check_step(step); }));
}

TEST(ParallelMonitor, ABalanceThatShouldCloseIsHeldToThat)
{
  const auto log_for = [](const std::string &velocity, const double made)
  {
    // The flow carries 1 through the square.
    SmallRun run({"Equation/Velocity = " + velocity, "Boundary/Dirichlet = all: 1"});
    Monitor monitor = monitor_of(run);
    run.advance();
    Measures measures;
    measures.min = measures.max = 1;
    const DiscreteProblem &d = run.discrete;
    monitor.check_mass(measures, made, std::vector(d.first_face(d.mesh.n_owned), 0.0));
    return run.log.empty() ? "" : run.log.back();
  };
  for (const char *velocity : {"1; 0", "2*y; 0"})
  {
    EXPECT_NE(log_for(velocity, -1e-4).find("does not close: the solution loses 0.01 %"),
              std::string::npos);
    EXPECT_EQ(log_for(velocity, -1e-8), "");
  }
  EXPECT_EQ(log_for("pi/2*sin(pi*y); 0", -1e-4), "");
}

TEST(ParallelMonitor, ANegativeReactionMayBeUnstable)
{
  for (const int reaction : {1, -1})
  {
    SmallRun run(
        {"Equation/Reaction = " + std::to_string(reaction), "Boundary/Dirichlet = all: 0"});
    EXPECT_EQ(monitor_of(run).warned_of_instability(), reaction < 0);
  }
}
} // namespace
} // namespace bmz
