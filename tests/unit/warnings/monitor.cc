#include "../system/small_run.h"

#include <bmz/base/failure.h>
#include <bmz/warnings/monitor.h>

namespace bmz
{
namespace
{
Monitor monitor_of(SmallRun &run)
{
  return {run.discretization, run.system.dirichlet, run.integrator.now, run.settings, run.notify};
}

/// u rises from 0 by at most 2 in each step.
const std::vector<std::string> filling = {"Equation/Source = 2*x", "Boundary/Dirichlet = all: 0",
                                          "Time/End time = 9", "Time/Step = 1"};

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
  const Discretization &d = run.discretization;
  const auto set_middle = [&](const double value)
  {
    for (const VertexUnknown &vertex : own_vertices(d))
      if (d.mesh.vertices[vertex.vertex] == Point{0.5, 0.25, 0})
        run.integrator.now.u[vertex.index] = value;
  };
  set_middle(-150);
  EXPECT_NO_THROW(monitor.check_step(step));
  set_middle(-250);
  const std::optional<Failure> failure = attempt([&] { monitor.check_step(step); });
  ASSERT_TRUE(failure);
  EXPECT_FALSE(failure->bad_input);
  EXPECT_NE(failure->message.find("at t = 1 it is -250 at (0.5, 0.25)"), std::string::npos)
      << failure->message;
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
