#include <bmz/solver.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <gtest/gtest.h>

namespace
{
using namespace dealii;

/// The problem with the solution 1 + x + 2y, for a velocity whose components are @p ax and @p ay.
bmz::Solver linear_problem(const std::string &ax, const std::string &ay)
{
  bmz::Solver solver;
  solver.set("Mesh/Cells", "4");
  solver.set("Method/Bounds", "");
  solver.set("Equation/Diffusion", "1e-2");
  solver.set("Equation/Source", ax + " + 2 * (" + ay + ")");
  solver.set("Equation/Exact solution", "1 + x + 2 * y");
  solver.set("Boundary/Dirichlet", "all: 1 + x + 2 * y");
  return solver;
}

TEST(ParallelLibrary, GivesTheFiguresAndValuesOfALinearSolution)
{
  bmz::Solver solver = linear_problem("1", "0.5");
  solver.set("Equation/Velocity", "1; 0.5");
  solver.set("Output/Probes", "0.3, 0.6");
  const bmz::Summary summary = solver.solve();
  EXPECT_EQ(summary.cells, 16U);
  EXPECT_NEAR(summary.min, 1, 1e-8);
  EXPECT_NEAR(summary.max, 4, 1e-8);
  EXPECT_NEAR(summary.integral, 2.5, 1e-8);
  EXPECT_NEAR(summary.probes.at(0), 2.5, 1e-8);
  EXPECT_LT(summary.errors.at("L2"), 1e-8);
  EXPECT_EQ(summary.fluxes.count("left"), 1U);
  EXPECT_NEAR(solver.values_at<2>({{0.1, 0.2}})[0], 1.5, 1e-8);
  EXPECT_THROW(solver.values_at<2>({{2.0, 0.2}}), bmz::InputError);
}

TEST(ParallelLibrary, SolvesAgainWithoutReadingItsVelocity)
{
  struct Velocity : Function<2>
  {
    Velocity() : Function<2>(2) {}
    double value(const Point<2> &, const unsigned int component) const override
    {
      ++n_calls;
      return component == 0 ? 1 : 0.5;
    }
    mutable double n_calls = 0;
  } velocity;
  const auto count = [&]
  { return Utilities::MPI::sum(std::exchange(velocity.n_calls, 0), MPI_COMM_WORLD); };
  bmz::Solver solver = linear_problem("1", "0.5");
  solver.set("Mesh/Cells", "16");
  solver.set("Equation/Exact solution", "");
  solver.set_velocity(velocity);
  EXPECT_NEAR(solver.solve_again().integral, 2.5, 1e-8);
  const double first = count();

  solver.set("Equation/Source", "4");
  solver.set("Boundary/Dirichlet", "all: 2 + 2 * x + 4 * y");
  EXPECT_NEAR(solver.solve_again().integral, 5, 1e-8);
  EXPECT_LT(count(), first / 2);
  EXPECT_NEAR(solver.solve().integral, 5, 1e-8);
  EXPECT_GT(count(), first * 0.9);
}

/// Without transport, u′ = f in each cell.
TEST(ParallelLibrary, StepsUnderTheCallersControl)
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 2);
  mesh.refine_global(1);
  std::vector<double> rates;
  for (const auto &cell : mesh.active_cell_iterators())
    rates.push_back(cell->center()[0] + 3 * cell->center()[1]);
  bmz::Solver solver;
  solver.set_mesh(mesh);
  solver.set_cell_data("f", rates);
  for (const auto &[key, value] : {std::pair("Method/Name", "dg"),
                                   {"Equation/Source", "f"},
                                   {"Equation/Diffusion", "0"},
                                   {"Boundary/Neumann", "all: 0"},
                                   {"Time/End time", "1"},
                                   {"Time/Step", "0.2"}})
    solver.set(key, value);

  EXPECT_NEAR(solver.advance_to(0.5).integral, 1, 1e-9);
  EXPECT_NEAR(solver.cell_means().at(5), 0.5 * rates[5], 1e-9);
  EXPECT_THROW(solver.set_cell_means({1, 2}), bmz::InputError);
  solver.set_cell_means(std::vector(rates.size(), 7.0));
  solver.set("Equation/Source", "-2 * f");
  EXPECT_NEAR(solver.advance_to(1).produced, 5, 1e-9);
  EXPECT_NEAR(solver.cell_means().at(5), 7 - rates[5], 1e-9);
  EXPECT_THROW(solver.advance_to(0.5), bmz::InputError);
  solver.restart();
  EXPECT_NEAR(solver.advance_to(0.5).integral, -2, 1e-9);
}

TEST(ParallelLibrary, AdaptsTheMeshThatItIsGiven)
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 8, 0, 1, true);
  const FunctionParser<2> velocity("1; 0.5");
  bmz::Solver solver;
  solver.set_mesh(mesh);
  solver.set_velocity(velocity);
  solver.set("Equation/Diffusion", "1e-8");
  solver.set("Boundary/Dirichlet", "0, 2: y > 0.3");
  solver.set("Boundary/Neumann", "1, 3: 0");
  solver.set("Adaptivity/Cycles", "3");
  const bmz::Summary summary = solver.solve();
  ASSERT_EQ(summary.cycle_cells.size(), 4U);
  EXPECT_EQ(summary.cycle_cells.front(), 64U);
  EXPECT_EQ(summary.cycle_cells.back(), summary.cells);
  EXPECT_LT(summary.cycle_estimates.back(), summary.cycle_estimates.front() / 3);
  // The jump passes (0.5, 0.55), and the given cells are 0.125 wide.
  const std::vector<double> values = solver.values_at<2>({{0.5, 0.51}, {0.5, 0.59}});
  EXPECT_NEAR(values[0], 0, 0.05);
  EXPECT_NEAR(values[1], 1, 0.05);
}

TEST(ParallelLibrary, GivesTheFlowsAndWhatTheWellsDraw)
{
  bmz::Solver solver;
  solver.set("Mesh/Cells", "4");
  solver.set("Equation/Wells", "0.5, 0.5: 0.5, 3");
  solver.set("Boundary/Open", "all: 0");
  solver.set("Time/End time", "2");
  solver.set("Time/Step", "1");
  const FunctionParser<2> velocity("2; 0");
  solver.set_velocity(velocity);
  const bmz::Summary summary = solver.solve();
  EXPECT_NEAR(summary.flows.at("left"), -2, 1e-12);
  EXPECT_NEAR(summary.draws.at(0), -1.5, 1e-12);
  EXPECT_NEAR(summary.drawn.at(0), -3, 1e-12);
  EXPECT_NEAR(summary.integral + summary.passed.at("right"), 3, 1e-8);
}

/// In a closed tank, A = 3 exp(−t) turns into twice as much B.
TEST(ParallelLibrary, GivesEachSpeciesAndReaction)
{
  bmz::Solver solver;
  solver.set("Species", "A, B");
  solver.set("Mesh/Cells", "2");
  solver.set("Equation/Reactions", "A -> 2 B: A");
  solver.set("Species A/Equation/Initial value", "3");
  solver.set("Boundary/Neumann", "all: 0");
  solver.set("Time/End time", "1");
  solver.set("Time/Step", "0.01");
  const bmz::Summary summary = solver.solve();
  const double left = 3 * std::exp(-1.0);
  ASSERT_EQ(summary.species.size(), 2U);
  EXPECT_EQ(summary.species[1].name, "B");
  EXPECT_NEAR(summary.species[0].integral, left, 1e-4);
  EXPECT_NEAR(summary.species[1].means.at("top"), 2 * (3 - left), 1e-4);
  EXPECT_NEAR(summary.reaction_rates.at(0), left, 1e-4);
  EXPECT_NEAR(summary.reaction_extents.at(0), 3 - left, 1e-4);
}

TEST(ParallelLibrary, CorrectsAVelocityThatItIsGiven)
{
  bmz::Solver solver;
  solver.set("Mesh/Cells", "4");
  solver.set("Flow/Model", "conserved");
  solver.set("Flow/Closed", "top, bottom");
  solver.set("Boundary/Open", "all: 1");
  const FunctionParser<2> velocity("1 + 0.2*x; 0");
  solver.set_velocity(velocity);
  // The nearest flow that conserves is the mean.
  const bmz::Summary summary = solver.solve();
  EXPECT_NEAR(summary.flows.at("left"), -1.1, 1e-9);
  EXPECT_NEAR(summary.fluxes.at("right"), 1.1, 1e-9);
}

TEST(ParallelLibrary, SolvesOnAnInterval)
{
  bmz::Solver solver;
  solver.set("Dimension", "1");
  solver.set("Mesh/Cells", "4");
  solver.set("Equation/Diffusion", "1e-2");
  solver.set("Equation/Source", "2 + 2 * x");
  solver.set("Boundary/Dirichlet", "all: 1 + 2 * x");
  const FunctionParser<1> velocity("1 + x");
  solver.set_velocity(velocity);
  EXPECT_NEAR(solver.solve().integral, 2, 1e-8);
  EXPECT_NEAR(solver.values_at<1>({Point<1>(0.3)})[0], 1.6, 1e-8);
  EXPECT_THROW(solver.values_at<2>({{0.3, 0.0}}), bmz::InputError);

  Triangulation<1> mesh;
  GridGenerator::hyper_cube(mesh, 0.25, 0.5);
  DoFHandler<1> dofs(mesh);
  dofs.distribute_dofs(FE_Q<1>(1));
  EXPECT_NEAR(solver.interpolate(dofs).l1_norm(), 1.5 + 2, 1e-8);
}

TEST(ParallelLibrary, BoundsHoldAtEveryPointAndKeepTheIntegral)
{
  bmz::Solver solver;
  solver.set("Mesh/Cells", "8");
  solver.set("Equation/Diffusion", "1e-6");
  solver.set("Equation/Velocity", "1; 0.4");
  solver.set("Boundary/Dirichlet", "left: y > 0.3; bottom: 0");
  solver.set("Boundary/Neumann", "all: 0");
  std::vector<Point<2>> points(100);
  for (int i = 0; i < 100; ++i)
    points[i] = {0.55, 0.01 * i};
  const auto excess = [&]
  {
    double most = 0;
    for (const double value : solver.values_at(points))
      most = std::max({most, -value, value - 1});
    return most;
  };

  const double integral = solver.solve().integral;
  EXPECT_EQ(excess(), 0);
  solver.set("Method/Bounds", "");
  EXPECT_NEAR(solver.solve().integral, integral, 1e-12);
  EXPECT_GT(excess(), 0.01);
  solver.set("Method/Bounds", "0, 1");
  EXPECT_NEAR(solver.solve().integral, integral, 1e-12);
  EXPECT_EQ(excess(), 0);
}

/// Expects a finite element field that holds a quadratic velocity to act as its formula does.
void expect_field_acts_as_formula(const Triangulation<2> &mesh, const FiniteElement<2> &scalar)
{
  const auto shape = scalar.reference_cell();
  const auto &mapping = shape.get_default_linear_mapping<2>();
  DoFHandler<2> flow(mesh), space(mesh);
  flow.distribute_dofs(FESystem<2>(scalar, 3));
  space.distribute_dofs(scalar);
  Vector<double> field(flow.n_dofs());
  VectorTools::interpolate(mapping, flow, FunctionParser<2>("7; 1 + y*y; x*x", "", "x,y"), field);

  bmz::Solver solver;
  solver.set("Equation/Diffusion", "1e-3");
  solver.set("Equation/Source", "1");
  solver.set("Equation/Velocity", "1 + y*y; x*x");
  solver.set("Boundary/Dirichlet", "0: 0");
  solver.set("Method/Share levels", "false");
  solver.set_mesh(mesh);
  solver.solve();
  const Vector<double> expected = solver.interpolate(space);

  solver.set("Equation/Velocity", "0");
  solver.set_velocity(flow, field, 1);
  EXPECT_EQ(solver.solve().cells, mesh.n_active_cells());
  Vector<double> difference = solver.interpolate(space);
  difference -= expected;
  EXPECT_GT(expected.linfty_norm(), 0.5);
  EXPECT_LT(difference.linfty_norm(), 1e-7);
}

TEST(ParallelLibrary, TakesAFieldOnDistortedQuadrilaterals)
{
  Triangulation<2> mesh;
  GridGenerator::hyper_cube(mesh);
  mesh.refine_global(3);
  GridTools::distort_random(0.2, mesh);
  expect_field_acts_as_formula(mesh, FE_Q<2>(2));
}

TEST(ParallelLibrary, TakesAFieldOnTriangles)
{
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 5);
  expect_field_acts_as_formula(mesh, FE_SimplexP<2>(2));
}

TEST(ParallelLibrary, TakesAMeshAndAFieldInThreeDimensions)
{
  for (const bool tetrahedra : {false, true})
  {
    Triangulation<3> mesh;
    if (tetrahedra)
      GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 2);
    else
      GridGenerator::subdivided_hyper_cube(mesh, 3);
    for (const auto &face : mesh.active_face_iterators())
      if (face->at_boundary() && face->center()[2] > 0.999)
        face->set_boundary_id(5);
    DoFHandler<3> flow(mesh);
    flow.distribute_dofs(tetrahedra ? FESystem<3>(FE_SimplexP<3>(1), 3)
                                    : FESystem<3>(FE_Q<3>(1), 3));
    Vector<double> field(flow.n_dofs());
    VectorTools::interpolate(flow.get_fe().reference_cell().get_default_linear_mapping<3>(), flow,
                             FunctionParser<3>("1 + y; z; 2 * x", "", "x,y,z"), field);

    bmz::Solver solver;
    solver.set("Equation/Diffusion", "1e-2");
    solver.set("Equation/Source", "1 + y + 2 * z + 6 * x");
    solver.set("Boundary/Dirichlet", "0: x + 2 * y + 3 * z");
    solver.set("Boundary/Neumann", "5: 3e-2");
    solver.set("Method/Name", "supg");
    solver.set_velocity(flow, field);
    solver.set("Dimension", "2");
    EXPECT_THROW(solver.solve(), bmz::InputError);
    solver.set("Dimension", "3");
    const bmz::Summary summary = solver.solve();
    EXPECT_EQ(summary.cells, mesh.n_active_cells());
    EXPECT_NEAR(summary.flows.at("5"), 1, 1e-12);
    EXPECT_NEAR(solver.values_at<3>({{0.4, 0.5, 0.9}})[0], 4.1, 1e-8);
  }
}

TEST(ParallelLibrary, TakesWedgesAndPyramids)
{
  for (const auto &[shape, volume] :
       {std::pair(ReferenceCells::Wedge, 0.5), {ReferenceCells::Pyramid, 4.0 / 3}})
  {
    Triangulation<3> mesh;
    GridGenerator::reference_cell(mesh, shape);
    bmz::Solver solver;
    solver.set("Dimension", "3");
    solver.set("Mesh/Refinements", "1");
    solver.set("Boundary/Dirichlet", "0: 1");
    solver.set_mesh(mesh);
    const bmz::Summary summary = solver.solve();
    EXPECT_EQ(summary.cells, 8U);
    EXPECT_NEAR(summary.integral, volume, 1e-8);
  }
}

TEST(ParallelLibrary, InterpolatesOnAnotherMesh)
{
  bmz::Solver solver = linear_problem("1", "0.5");
  const Functions::ConstantFunction<2> velocity(std::vector<double>{1, 0.5});
  solver.set_velocity(velocity);
  solver.solve();

  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 3, 0.1, 0.8);
  DoFHandler<2> space(mesh);
  space.distribute_dofs(FE_Q<2>(2));
  Vector<double> difference(space.n_dofs());
  VectorTools::interpolate(space, FunctionParser<2>("1 + x + 2*y", "", "x,y"), difference);
  difference -= solver.interpolate(space);
  EXPECT_LT(difference.linfty_norm(), 1e-8);
}

TEST(ParallelLibrary, SetsTheTimeOfAnUnsteadyVelocity)
{
  bmz::Solver solver = linear_problem("1 + t", "t");
  solver.set("Equation/Initial value", "1 + x + 2 * y");
  solver.set("Time/End time", "0.3");
  solver.set("Time/Step", "0.1");
  FunctionParser<2> velocity("1 + t; t", "", "x,y,t");
  solver.set_unsteady_velocity(velocity);
  const bmz::Summary summary = solver.solve();
  EXPECT_DOUBLE_EQ(summary.time, 0.3);
  EXPECT_LT(summary.errors.at("L2"), 1e-8);
}

TEST(ParallelLibrary, KeepsATolerance)
{
  // u′ = −u, with a first step that is far too long.
  bmz::Solver solver;
  for (const auto &[key, value] : {std::pair("Mesh/Cells", "2"),
                                   {"Boundary/Neumann", "all: 0"},
                                   {"Equation/Reaction", "1"},
                                   {"Equation/Initial value", "1"},
                                   {"Time/End time", "2"},
                                   {"Time/Step", "2"},
                                   {"Time/Tolerance", "1e-5"}})
    solver.set(key, value);
  EXPECT_NEAR(solver.solve().max / std::exp(-2.0), 1, 5e-5);
  solver.set("Time/Scheme", "bdf2");
  EXPECT_THROW(solver.solve(), bmz::InputError);
}

TEST(ParallelLibrary, RefusesWhatItCannotUse)
{
  bmz::Solver solver = linear_problem("0", "0");
  EXPECT_THROW(solver.values_at<2>({{0.5, 0.5}}), bmz::InputError);
  EXPECT_THROW(solver.set("Equation/Difusion", "1"), bmz::InputError);
  EXPECT_THROW(solver.read_parameters("no such file.prm"), bmz::InputError);

  const Functions::ZeroFunction<2> scalar(1);
  solver.set_velocity(scalar);
  EXPECT_THROW(solver.solve(), bmz::InputError);
  const Functions::ZeroFunction<3> spatial(3);
  solver.set_velocity(spatial);
  EXPECT_THROW(solver.solve(), bmz::InputError);

  solver = linear_problem("0", "0");
  Triangulation<2> hanging;
  GridGenerator::subdivided_hyper_cube(hanging, 2);
  hanging.begin_active()->set_refine_flag();
  hanging.execute_coarsening_and_refinement();
  solver.set_mesh(hanging);
  EXPECT_THROW(solver.solve(), bmz::InputError);

  parallel::distributed::Triangulation<2> distributed(MPI_COMM_WORLD);
  GridGenerator::hyper_cube(distributed);
  solver.set_mesh(distributed);
  EXPECT_THROW(solver.solve(), bmz::InputError);
}
} // namespace
