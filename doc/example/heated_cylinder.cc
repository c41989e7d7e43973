// A warm cylinder in a cold, slow channel flow.
//
// The program solves the Stokes equations
//     -Δa + ∇p = 0,   div a = 0
// with Taylor-Hood elements, as deal.II's step-22 does. It then hands the flow to bmz, which solves
//     -ε Δu + a·∇u = 0
// for the temperature u on the same mesh. With ε = 1e-5 the layer on the cylinder is far thinner
// than a cell, and plain finite elements would oscillate.

#include <bmz/solver.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <fstream>
#include <iostream>

namespace
{
using namespace dealii;

// The boundary ids of GridGenerator::channel_with_cylinder(). The outlet has the id 1.
constexpr types::boundary_id inlet = 0, cylinder = 2, walls = 3;

const FEValuesExtractors::Vector velocity(0);
const FEValuesExtractors::Scalar pressure(2);

// The first half of the program is ordinary deal.II, and knows nothing of bmz.
class StokesFlow
{
public:
  explicit StokesFlow(const Triangulation<2> &mesh)
      : fe(FE_Q<2>(2), 2, FE_Q<2>(1), 1), dof_handler(mesh)
  {
    setup();
    assemble();
    solve();
  }

  const FESystem<2> fe;
  DoFHandler<2> dof_handler;
  Vector<double> solution;

private:
  // A parabolic inflow and no slip. The outlet gets the natural condition.
  void setup()
  {
    dof_handler.distribute_dofs(fe);
    const FunctionParser<2> inflow("4 * y * (0.41 - y) / 0.41^2; 0; 0", "", "x,y");
    const Functions::ZeroFunction<2> at_rest(3);
    VectorTools::interpolate_boundary_values(
        dof_handler, {{inlet, &inflow}, {cylinder, &at_rest}, {walls, &at_rest}}, constraints,
        fe.component_mask(velocity));
    constraints.close();

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
    sparsity.copy_from(couplings);
    matrix.reinit(sparsity);
    solution.reinit(dof_handler.n_dofs());
  }

  // (∇a, ∇v) - (p, div v) - (div a, q) = 0. The right-hand side comes from the constraints.
  void assemble()
  {
    FEValues<2> fe_values(fe, QGauss<2>(3), update_values | update_gradients | update_JxW_values);
    const auto &v = fe_values[velocity];
    const auto &p = fe_values[pressure];
    FullMatrix<double> cell_matrix(fe.n_dofs_per_cell());
    const Vector<double> cell_rhs(fe.n_dofs_per_cell());
    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      fe_values.reinit(cell);
      cell_matrix = 0;
      for (const unsigned int q : fe_values.quadrature_point_indices())
        for (const unsigned int i : fe_values.dof_indices())
          for (const unsigned int j : fe_values.dof_indices())
            cell_matrix(i, j) +=
                (scalar_product(v.gradient(j, q), v.gradient(i, q)) -
                 p.value(j, q) * v.divergence(i, q) - v.divergence(j, q) * p.value(i, q)) *
                fe_values.JxW(q);
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, solution);
    }
  }

  void solve()
  {
    SparseDirectUMFPACK().solve(matrix, solution);
    constraints.distribute(solution);
  }

  AffineConstraints<double> constraints;
  SparsityPattern sparsity;
  SparseMatrix<double> matrix;
};

void output(const StokesFlow &flow, const DoFHandler<2> &dof_handler,
            const Vector<double> &temperature)
{
  using namespace DataComponentInterpretation;
  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, temperature, "temperature");
  data_out.add_data_vector(
      flow.dof_handler, flow.solution, std::vector<std::string>{"velocity", "velocity", "pressure"},
      {component_is_part_of_vector, component_is_part_of_vector, component_is_scalar});
  data_out.build_patches();
  std::ofstream file("heated_cylinder.vtu");
  data_out.write_vtu(file);
}

void run()
{
  Triangulation<2> mesh;
  GridGenerator::channel_with_cylinder(mesh, 0.03, 2, 2.0, true);
  mesh.refine_global(2);
  const StokesFlow flow(mesh);

  // The second half. The parameters are those of a .prm file, and the boundary parts go by their
  // ids. The first two components of the Stokes solution are the velocity, and its mesh becomes
  // the solver's. Under mpirun each rank computes the flow, and they share the work of bmz.
  bmz::Solver solver(MPI_COMM_WORLD);
  solver.set("Equation/Diffusion", "1e-5");
  solver.set("Boundary/Dirichlet", "0: 0; 2: 1");
  solver.set("Boundary/Neumann", "all: 0");
  solver.set_velocity(flow.dof_handler, flow.solution);
  const bmz::Summary summary = solver.solve();

  // The solution comes back at any points, or as a vector in a space of our choice.
  const double in_wake = solver.values_at<2>({{1.0, 0.2}})[0];
  const FE_Q<2> fe(1);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(fe);
  const Vector<double> temperature = solver.interpolate(dof_handler);

  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) != 0)
    return;
  std::cout << "Cells:                  " << summary.cells << '\n'
            << "Lowest temperature:     " << summary.min << '\n'
            << "Highest temperature:    " << summary.max << '\n'
            << "In the wake:            " << in_wake << '\n'
            << "Heat from the cylinder: " << -summary.fluxes.at("2") << '\n'
            << "Heat at the outlet:     " << summary.fluxes.at("1") << '\n';
  output(flow, dof_handler, temperature);
}
} // namespace

int main(int argc, char **argv)
{
  try
  {
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    run();
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
