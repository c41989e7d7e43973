#include <bmz/stepping/schedule.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

namespace bmz
{
namespace
{
std::vector<TimeStep> steps_of(const TimeSettings &settings, const std::vector<TimeEvent> &events,
                               const Schedule::Traits &traits = {})
{
  const Schedule schedule(settings, events, traits);
  std::vector<TimeStep> steps;
  for (Trajectory now; !has_ended(settings, now.time); ++now.step)
  {
    steps.push_back(schedule.next_step(now));
    now.time = steps.back().end_time;
    now.last_length = steps.back().length;
  }
  return steps;
}

std::vector<double> ends_of(const std::vector<TimeStep> &steps)
{
  std::vector<double> ends(steps.size());
  std::transform(steps.begin(), steps.end(), ends.begin(), std::mem_fn(&TimeStep::end_time));
  return ends;
}

TEST(Schedule, TimesThatDifferByRoundOffMakeNoStep)
{
  // 3 × 0.1 is not 0.3.
  const std::vector<TimeEvent> events = {{0.1 + 0.2, false}, {std::nextafter(0.4, 1.0), true}};
  EXPECT_EQ(ends_of(steps_of({0.4, 0.1, Scheme::tr_bdf2, {0, 0.3, 9}}, events)),
            std::vector({0.1, 0.2, 0.3, 0.4}));
}

TEST(Schedule, APulseFarShorterThanAStepGetsItsOwn)
{
  EXPECT_EQ(ends_of(steps_of({2, 1, Scheme::tr_bdf2, {1, 1 + 1e-9}}, {})),
            std::vector({1.0, 1 + 1e-9, 2.0}));
}

TEST(Schedule, EqualStepsOfTrBdf2ShareOneMatrix)
{
  std::set<double> sigmas;
  for (const TimeStep &step : steps_of({100, 0.1, Scheme::tr_bdf2, {0.7, 33.3}}, {}))
    for (const Stage &stage : step.stages)
      sigmas.insert(stage.sigma);
  EXPECT_EQ(sigmas.size(), 1);
}

TEST(Schedule, AMatrixThatChangesIsMadeOnceInEachStep)
{
  const std::vector<TimeStep> steps = steps_of({5, 0.1, Scheme::tr_bdf2, {}}, {}, {true});
  std::set<std::pair<double, double>> matrices;
  for (std::size_t k = 1; k < steps.size(); ++k)
    for (const Stage &stage : steps[k].stages)
      matrices.emplace(stage.time, stage.sigma);
  EXPECT_EQ(matrices.size(), steps.size());
}

TEST(Schedule, NoStageLooksAcrossAJump)
{
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 200; ++trial)
  {
    const TimeSettings settings = {1, 0.05 + uniform(random), static_cast<Scheme>(trial % 4), {}};
    const double jump = trial < 8 ? 1 : uniform(random);
    const std::vector<TimeStep> steps = steps_of(settings, {{jump, true}}, {trial % 8 < 4});
    const std::vector<double> ends = ends_of(steps);
    EXPECT_EQ(std::count(ends.begin(), ends.end(), jump), 1);
    for (const TimeStep &step : steps)
      for (const Stage &stage : step.stages)
        for (const double time : {stage.time, stage.target_time})
          EXPECT_TRUE(step.end_time <= jump ? time < jump : time > jump) << trial;
  }
}
} // namespace
} // namespace bmz
