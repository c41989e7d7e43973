#include <bmz/error.h>
#include <bmz/stepping/step_control.h>

#include <gtest/gtest.h>

#include <cmath>

namespace bmz
{
namespace
{
StepControl control_for(const double first, const double tolerance)
{
  TimeSettings settings;
  settings.step = first;
  settings.tolerance = tolerance;
  return {settings, 1};
}

/// Steps make the error h³, which fades like exp(−t), so equal ones leave h².
TEST(StepControl, SettlesOnOneLengthWhoseErrorsAddUpToTheTolerance)
{
  for (const double first : {1e-9, 30.0})
    for (const double tolerance : {1e-2, 1e-4, 1e-6})
    {
      StepControl control = control_for(first, tolerance);
      double time = 0, error = 0, last_change = 0;
      while (time < 20)
      {
        const double h = control.longest();
        if (control.accepts(time, h, {h * h * h, 1, std::exp(-h), error}))
        {
          error = error * std::exp(-h) + h * h * h;
          time += h;
        }
        last_change = control.longest() == h ? last_change : time;
      }
      EXPECT_LT(last_change, 10);
      EXPECT_GT(error, tolerance / 5);
      EXPECT_LT(error, 2 * tolerance);
    }
}

TEST(StepControl, AShortStepBeforeAStopLeavesTheLength)
{
  StepControl control = control_for(1, 1e-3);
  EXPECT_TRUE(control.accepts(0, 1e-3, {1e-12, 1}));
  EXPECT_EQ(control.longest(), 1);
}

TEST(StepControl, AnErrorThatNoStepLowersEndsTheRun)
{
  StepControl control = control_for(1, 1e-3);
  const auto try_many = [&control]
  {
    for (int k = 0; k < 100; ++k)
      EXPECT_FALSE(control.accepts(1, control.longest(), {0.1, 1}));
  };
  EXPECT_THROW(try_many(), RunError);
}
} // namespace
} // namespace bmz
