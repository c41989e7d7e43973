#include "../system/small_run.h"

#include <bmz/enriched/operator.h>
#include <bmz/transport/balance.h>

namespace bmz
{
namespace
{
/// u = t (1 + x) has the outward fluxes −t/2 on the left and 3t/2 on the right.
const std::vector<std::string> ramp = {"Equation/Diffusion = 0.5",
                                       "Equation/Velocity = 1; 0",
                                       "Equation/Source = 1 + x + t",
                                       "Boundary/Neumann = all: 0",
                                       "Boundary/Dirichlet = left, right: t*(1 + x)",
                                       "Time/End time = 2",
                                       "Time/Step = 1"};

/// An operator with the steps of a SmallRun.
struct BalancedRun
{
  explicit BalancedRun(const std::vector<std::string> &assignments) : small(assignments) {}

  SmallRun small;
  EnrichedOperator transport{
      {std::shared_ptr<void>(), &small.discrete}, small.settings.time, small.watch, small.notify};
  Integrator &integrator = small.integrator;
};

Measures after_a_step(BalancedRun &run, Balance &balance)
{
  const TimeStep step = run.small.schedule.next_step(run.integrator.now);
  run.integrator.advance(step, [&](const StageEquation &equation, Vector &w)
                         { balance.add_stage(equation, w, run.transport.solve(equation, w), {}); });
  balance.finish_step(step, run.integrator.now.u);
  Measures measures;
  balance.report(run.integrator.now.time, measures);
  return measures;
}

void expect_the_figures_at_2(const Measures &measures)
{
  const std::map<std::string, double> fluxes(measures.fluxes.begin(), measures.fluxes.end());
  const std::map<std::string, double> passed(measures.passed.begin(), measures.passed.end());
  EXPECT_NEAR(measures.integral, 3, 1e-9);
  EXPECT_NEAR(fluxes.at("left"), -1, 1e-9);
  EXPECT_NEAR(fluxes.at("right"), 3, 1e-9);
  EXPECT_NEAR(passed.at("left"), -1, 1e-9);
  EXPECT_NEAR(passed.at("right"), 3, 1e-9);
  EXPECT_NEAR(measures.production, 3.5, 1e-9);
  EXPECT_NEAR(measures.produced, 5, 1e-9);
  EXPECT_NEAR(measures.imbalance, 0, 1e-9);
}

TEST(ParallelBalance, ARestoredOneGoesOnToTheExactFigures)
{
  for (const std::string scheme : {"tr-bdf2", "crank-nicolson"})
  {
    std::vector<std::string> assignments = ramp;
    assignments.push_back("Time/Scheme = " + scheme);
    BalancedRun run(assignments);
    Balance first(run.transport, run.integrator.now.u, [] { return Balance::Stored{}; }),
        second = first;
    after_a_step(run, first);
    NamedNumbers numbers;
    first.save(numbers);
    second.restore(numbers);
    expect_the_figures_at_2(after_a_step(run, second));
  }
}
} // namespace
} // namespace bmz
