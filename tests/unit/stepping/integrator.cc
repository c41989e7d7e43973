#include <bmz/error.h>
#include <bmz/stepping/schedule.h>
#include <bmz/stepping/totals.h>

#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <random>

namespace bmz
{
namespace
{
using Complex = std::complex<double>;
using Function = std::function<Complex(double)>;

/// u′ + λ u = f for a complex u, held as two numbers.
struct Ode
{
  Function lambda, f;

  /// Returns the stage's u′.
  Complex solve(const StageEquation &equation, Vector &w) const
  {
    const Stage &stage = equation.stage;
    const Complex u = (Complex(equation.history[0], equation.history[1]) + f(stage.time)) /
                      (stage.sigma + lambda(stage.time));
    w = {u.real(), u.imag()};
    return f(stage.time) - lambda(stage.time) * u;
  }

  Complex after(const TimeStep &step, Integrator &integrator) const
  {
    integrator.advance(step, [this](auto &equation, Vector &w) { solve(equation, w); });
    return {integrator.now.u[0], integrator.now.u[1]};
  }

  /// From u = 1.
  Complex at_end(const TimeSettings &settings, const std::vector<TimeEvent> &events,
                 const Schedule::Traits &traits) const
  {
    const Schedule schedule(settings, events, traits);
    Integrator integrator({1, 0});
    Complex u;
    while (!has_ended(settings, integrator.now.time))
      u = after(schedule.next_step(integrator.now), integrator);
    return u;
  }
};

Function constant(const Complex value)
{
  return [value](double) { return value; };
}

const std::vector<std::pair<Scheme, double>> orders = {{Scheme::tr_bdf2, 2},
                                                       {Scheme::sdirk4, 4},
                                                       {Scheme::crank_nicolson, 2},
                                                       {Scheme::bdf2, 2},
                                                       {Scheme::backward_euler, 1}};

/// Up to t = 1. The steps differ by 4, so that a third of the time lies alike in both.
void expect_orders(const Ode &ode, const Complex exact, const std::vector<TimeEvent> &events,
                   const Schedule::Traits &traits)
{
  for (const auto &[scheme, order] : orders)
  {
    if (scheme == Scheme::sdirk4 && traits.matrix_changes)
    {
      EXPECT_THROW(ode.at_end({1, 1, scheme, {}}, events, traits), InputError);
      continue;
    }
    // The damped step after a jump has an error of third order.
    const double expected = events.empty() ? order : std::min(order, 3.0);
    const double coarse = std::abs(ode.at_end({1, 1.0 / 64, scheme, {}}, events, traits) - exact);
    const double fine = std::abs(ode.at_end({1, 1.0 / 256, scheme, {}}, events, traits) - exact);
    EXPECT_NEAR(std::log2(coarse / fine) / 2, expected, 0.1) << scheme_names[int(scheme)];
  }
}

TEST(Integrator, EachSchemeHasItsOrder)
{
  const Complex lambda(1, 3);
  const Ode ode = {constant(lambda), [&](double t) { return (1.0 + lambda) * std::exp(t); }};
  expect_orders(ode, std::exp(1.0), {}, {});
}

TEST(Integrator, SoItHasWithAMatrixThatChanges)
{
  const Ode ode = {[](double t) { return Complex(t * t, 3 * t); }, constant(0)};
  expect_orders(ode, std::exp(-Complex(1.0 / 3, 1.5)), {}, {true, true, false});
}

TEST(Integrator, AJumpLeavesUpToThirdOrder)
{
  const Complex lambda(1, 3);
  const Ode ode = {constant(lambda), [](double t) { return t < 1.0 / 3 ? 0.0 : 5.0; }};
  const Complex exact = std::exp(-lambda) + 5.0 / lambda * (1.0 - std::exp(-lambda * 2.0 / 3.0));
  for (const bool matrix_changes : {false, true})
    expect_orders(ode, exact, {{1.0 / 3, true}}, {matrix_changes, false, true});
}

Complex growth(TimeStep (*formula)(const schemes::Span &), const Function &lambda)
{
  Integrator integrator({1, 0});
  return Ode{lambda, constant(0)}.after(formula({0, 1, 1, 1}), integrator);
}

/// Bank and others, 1985, with γ = 2 − √2.
TEST(Schemes, TrBdf2HasThePublishedStabilityFunction)
{
  const double gamma = 2 - std::sqrt(2.0);
  for (const Complex z : {Complex(-0.5), Complex(-8), Complex(-1, 20)})
  {
    const Complex expected =
        ((1 + (1 - gamma) * (1 - gamma)) * z + 2 * (2 - gamma)) /
        (gamma * (1 - gamma) * z * z + (gamma * gamma - 2) * z + 2 * (2 - gamma));
    EXPECT_LT(std::abs(growth(schemes::tr_bdf2, constant(-z)) - expected), 1e-14);
  }
}

TEST(Schemes, Sdirk4IsLStable)
{
  for (int k = -20; k < 60; ++k)
    EXPECT_LE(std::abs(growth(schemes::sdirk4, constant(Complex(0, std::pow(1.2, k))))), 1 + 1e-14);
  EXPECT_LT(std::abs(growth(schemes::sdirk4, constant(1e9))), 1e-7);
}

TEST(Schemes, TheDampedStartHardlyTurnsASign)
{
  for (int k = -20; k < 60; ++k)
    EXPECT_GT(growth(schemes::damped_start, constant(std::pow(1.2, k))).real(), -0.07);
  EXPECT_LT(std::abs(growth(schemes::damped_start, constant(1e6))), 1e-10);
}

TEST(Schemes, NothingGrowsHoweverTheMatrixChanges)
{
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-2, 3);
  for (int trial = 0; trial < 1000; ++trial)
  {
    const Complex early(0, std::pow(10, exponent(random))), late(0, std::pow(10, exponent(random)));
    for (const auto formula : {schemes::tr_bdf2_in_halves, schemes::damped_start_in_parts})
      EXPECT_LE(std::abs(growth(formula, [&](double t) { return t < 0.6 ? early : late; })),
                1 + 1e-14);
  }
}

TEST(Totals, TheSumOfTheRatesIsTheChangeOfTheSolution)
{
  const Ode ode = {[](double t) { return 2 + std::sin(9 * t); }, [](double t) { return t * t; }};
  for (const auto &[scheme, order] : orders)
  {
    const TimeSettings settings = {1, 0.11, scheme, {0.3}};
    const Schedule schedule(settings, {{0.56, false}}, {scheme != Scheme::sdirk4, true, false});
    Integrator integrator({1, 0});
    Totals totals(1);
    while (!has_ended(settings, integrator.now.time))
    {
      const TimeStep step = schedule.next_step(integrator.now);
      std::vector<std::vector<double>> rates;
      integrator.advance(step, [&](auto &equation, Vector &w)
                         { rates.push_back({ode.solve(equation, w).real()}); });
      totals.advance(step, rates);
      EXPECT_NEAR(totals.values()[0], integrator.now.u[0] - 1, 1e-13);
    }
  }
}
} // namespace
} // namespace bmz
