#include <bmz/enriched/operator.h>
#include <bmz/input/parameters.h>
#include <bmz/simulation/simulation.h>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

namespace bmz
{
namespace
{
Model model_of(const std::vector<std::string> &assignments)
{
  Parameters parameters;
  for (const std::string &assignment : assignments)
    parameters.set(assignment);
  return make_model(parameters.settings(), MPI_COMM_WORLD);
}

void ignore(const std::string & /*remark*/) {}

/// Darcy's flow through the square is a = (1, 0), so a u′ − D u″ = 0 has an exponential.
Model channel(const std::string &diffusion)
{
  return model_of({"Mesh/Cells = 32, 4", "Flow/Model = darcy", "Flow/Head = left: 1; right: 0",
                   "Equation/Diffusion = " + diffusion, "Boundary/Neumann = all: 0",
                   "Boundary/Dirichlet = left: 0; right: 1"});
}

TEST(ParallelSharing, TwoFieldsLiveOnOneSpaceAndOneFlow)
{
  const std::array<double, 2> diffusions = {0.5, 1e-3};
  const std::array<Model, 2> models = {channel("0.5"), channel("1e-3")};
  const Settings &settings = models[0].settings;
  Grid grid(models[0].mesh, {}, 0, settings.method.n_patch_bubbles(), MPI_COMM_WORLD);
  const Domain domain =
      make_domain(std::move(grid), {&models[0].problem, &models[1].problem}, settings, 0);
  // Only the second field needs them.
  EXPECT_GT(domain.space.mesh.n_layer_cells, 0U);

  Stopwatch watch;
  for (std::size_t k = 0; k < models.size(); ++k)
  {
    EnrichedOperator field(
        std::make_shared<DiscreteProblem>(domain, models[k].problem, settings.method),
        settings.time, watch, ignore);
    EXPECT_EQ(&field.discrete->mesh, &domain.space.mesh);
    Integrator integrator(field.initial_value());
    integrator.advance(field.schedule(integrator.now.u).next_step(integrator.now),
                       [&](const StageEquation &equation, Vector &w) { field.solve(equation, w); });
    const double exact = diffusions[k] - 1 / std::expm1(1 / diffusions[k]);
    EXPECT_NEAR(field.integral(integrator.now.u), exact, 0.005 * exact);
  }
  EXPECT_EQ(domain.flow->n_solves(), 1);
}

TEST(ParallelSharing, AFlowThatIsSwitchedOnceIsSolvedTwice)
{
  const Model model = model_of({"Mesh/Cells = 4", "Mesh/Wall layers = off", "Flow/Model = darcy",
                                "Boundary/Open = all: 0", "Time/End time = 1",
                                "Flow/Head = left: t < 0.5 ? 1 : 2; right: 0"});
  Grid grid(model.mesh, {}, 0, 1, MPI_COMM_WORLD);
  const Domain domain = make_domain(std::move(grid), {&model.problem}, model.settings, 0);
  const Field speed = domain.flow->carrying(model.problem).coefficients.velocity[0];
  for (int step = 0; step < 10; ++step)
  {
    const double time = step / 10.0;
    const FlowValue flow = domain.flow->at(time);
    for (int cell = 0; cell < domain.space.mesh.n_owned; ++cell)
    {
      const Point center = domain.space.mesh.side_center(cell, 0);
      double value = 0;
      speed.evaluate({1, &center, nullptr, time, &cell}, &value);
      EXPECT_NEAR(value, time < 0.5 ? 1 : 2, 1e-8);
    }
  }
  EXPECT_EQ(domain.flow->n_solves(), 2);
}

/// u = s x + g solves a u′ = s with u(0) = g, whatever the diffusion.
Model slope(const int s, const int g, const std::string &diffusion)
{
  return model_of({"Mesh/Cells = 8", "Mesh/Wall layers = off", "Equation/Velocity = 1; 0",
                   "Equation/Diffusion = " + diffusion, fmt::format("Equation/Source = {}", s),
                   fmt::format("Boundary/Dirichlet = all: {}*x + {}", s, g)});
}

TEST(ParallelSharing, AChangeRenewsOnlyWhatItTouches)
{
  const std::array<Model, 3> models = {slope(0, 1, "1e-3*(1 + y)"), slope(4, 3, "1e-3*(1 + y)"),
                                       slope(2, 0, "1e-2")};
  Simulation simulation(models[0], 0, MPI_COMM_WORLD, ignore, Simulation::Reusable());
  simulation.advance();
  EXPECT_NEAR(simulation.measure().integral, 1, 1e-8);
  const std::uint64_t factorizations = simulation.statistics().factorizations;
  EXPECT_GT(factorizations, 0U);

  EXPECT_EQ(simulation.change(models[1], Renewal::loads), Renewal::loads);
  simulation.advance();
  EXPECT_NEAR(simulation.measure().integral, 5, 1e-8);
  EXPECT_EQ(simulation.statistics().factorizations, factorizations);

  EXPECT_EQ(simulation.change(models[2], Renewal::matrices), Renewal::matrices);
  simulation.advance();
  EXPECT_NEAR(simulation.measure().integral, 1, 1e-8);
}
} // namespace
} // namespace bmz
