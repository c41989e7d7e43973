#include <bmz/base/law_of_the_wall.h>

#include <gtest/gtest.h>

#include <cmath>

namespace bmz
{
TEST(LawOfTheWall, IsLinearAtTheWallAndLogarithmicFarFromIt)
{
  EXPECT_EQ(spalding::speed(0), 0);
  EXPECT_NEAR(spalding::speed(0.1), 0.1, 1e-7);
  EXPECT_NEAR(spalding::speed(1e6), std::log(9.8e6) / 0.41, 1e-3);
  EXPECT_NEAR(spalding::eddy_viscosity(1e-3) / 1e-9, std::pow(0.41, 4) / 6 / 9.8, 1e-7);
  EXPECT_NEAR(spalding::eddy_viscosity(1e6) / 1e6, 0.41, 1e-4);
}

TEST(LawOfTheWall, FlowAndViscosityFollowFromTheSpeed)
{
  for (const double y : {0.01, 3.0, 11.0, 60.0, 2000.0})
  {
    const auto slope = [y](const auto &f) { return (f(1.0001 * y) - f(0.9999 * y)) / (2e-4 * y); };
    EXPECT_NEAR(slope(spalding::flow) / spalding::speed(y), 1, 1e-7);
    EXPECT_NEAR(slope(spalding::speed) * (1 + spalding::eddy_viscosity(y)), 1, 1e-7);
  }
}
} // namespace bmz
