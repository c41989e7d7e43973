#pragma once

#include <bmz/error.h>

#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/point.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace bmz
{
/// The figures of summary.json, for the last level at the end time.
struct Summary
{
  std::uint64_t cells = 0;
  std::uint64_t unknowns = 0;
  std::uint64_t iterations = 0;
  double time = 0;
  double min = 0; ///< Over the vertices.
  double max = 0;
  double integral = 0;
  /// Outward, by boundary part.
  std::map<std::string, double> fluxes;
  std::vector<double> probes;
  /// "L1", "L2", "H1" and "stability", if there is an exact solution.
  std::map<std::string, double> errors;
  /// The fluxes and the integral of f − cu, each integrated over time since the start.
  std::map<std::string, double> passed;
  double produced = 0;
  /// The cells that the wall layers have added to `cells`.
  std::uint64_t layer_cells = 0;
  /// The integral of a·n, by boundary part.
  std::map<std::string, double> flows;
  /// What each of `Equation/Wells` takes out, per time and since the start. It is negative for a
  /// well that adds, and `produced` includes it.
  std::vector<double> draws, drawn;
  /// With `Adaptivity/Cycles`: the cells and the error's estimate of each cycle's mesh.
  std::vector<std::uint64_t> cycle_cells;
  std::vector<double> cycle_estimates;
  /// By boundary part: the mean, weighted by the flow, and the standard deviation about it.
  std::map<std::string, double> means, deviations;
  /// By interface, from its first region to its second.
  std::map<std::string, double> interface_fluxes, interface_flows, interface_passed;
  std::map<std::string, double> region_integrals, region_productions;
  /// With `Species`, the figures above are the first one's. Each has its own here, with its name.
  std::vector<Summary> species;
  std::string name;
  /// Each reaction's rate over the whole domain, and that integrated since the start.
  std::vector<double> reaction_rates, reaction_extents;
};

/// Solves ∂u/∂t − div(ε∇u) + a·∇u + cu = f inside a deal.II program. It writes no results.
///
/// All ranks of the communicator make the same calls with the same arguments, and get the same
/// results or the same InputError or RunError. The solver keeps references to the deal.II objects
/// that it is given: they must stay, unchanged, from solve() to the last use of its solution.
class Solver
{
public:
  /// MPI must be running, as it is while a dealii::Utilities::MPI::MPI_InitFinalize exists.
  explicit Solver(MPI_Comm comm = MPI_COMM_WORLD);
  ~Solver();
  Solver(Solver &&) noexcept;
  Solver &operator=(Solver &&) noexcept;

  /// Reads a .prm file, whose values replace those set so far.
  void read_parameters(const std::string &path);

  /// Sets one parameter, as in set("Equation/Diffusion", "1e-6").
  void set(const std::string &key, const std::string &value);

  /// Passes warnings and remarks to @p log, on the first rank. By default they go to std::clog.
  void set_log(std::function<void(const std::string &)> log);

  /// Solves on the active cells of @p mesh, in place of the box or the file of the parameters.
  /// Boundary ids are the numbers of the boundary parts, and material ids those of the regions.
  /// Every rank must hold the whole mesh, and it must have no hanging nodes.
  void set_mesh(const dealii::Triangulation<2> &mesh);
  /// The same with `Dimension = 3`. Unless all cells are hexahedra, they are cut into tetrahedra.
  void set_mesh(const dealii::Triangulation<3> &mesh);

  /// Replaces `Equation/Velocity` by a function with dim components that is constant in time.
  template <int dim>
  void set_velocity(const dealii::Function<dim> &velocity);
  template <int dim>
  void set_velocity(const dealii::Function<dim> &&) = delete;

  /// The same for a function that varies in time. The solver calls its set_time().
  template <int dim>
  void set_unsteady_velocity(dealii::Function<dim> &velocity);

  /// Replaces `Equation/Velocity` by two components of a finite element field, and calls
  /// set_mesh() with the field's mesh.
  void set_velocity(const dealii::DoFHandler<2> &dof_handler, const dealii::Vector<double> &field,
                    unsigned int first_component = 0);
  /// The same with three components, on tetrahedra or hexahedra.
  void set_velocity(const dealii::DoFHandler<3> &dof_handler, const dealii::Vector<double> &field,
                    unsigned int first_component = 0);

  /// Solves the steady problem, or steps to the end time. Each call starts afresh.
  Summary solve();

  /// The same, but keeps all of the last run that the changes since have not touched: the mesh, the
  /// flow, the bubbles and the factors. That takes more memory. The deal.II objects count as
  /// unchanged unless they have been set again.
  Summary solve_again();

  /// Steps on to @p time, with all changes so far. The first call starts at t = 0.
  Summary advance_to(double time);
  /// Goes back to the initial value, and keeps what solve_again() would.
  void restart();

  /// Defines a variable for all expressions, with a value for each cell. The cells are the active
  /// ones of set_mesh() in their order, those of the file, or those of the box along x first.
  void set_cell_data(const std::string &name, const std::vector<double> &values);

  /// The mean in each of those cells. The @p species is the first by default.
  std::vector<double> cell_means(const std::string &species = "");
  /// Replaces these means. The next step starts from them, and what they add counts as `produced`.
  void set_cell_means(const std::vector<double> &means, const std::string &species = "");

  /// The solution, bubbles included, at @p points. A point outside the mesh is an InputError.
  template <int dim>
  std::vector<double> values_at(const std::vector<dealii::Point<dim>> &points,
                                const std::string &species = "");

  /// The solution's interpolant in a scalar space with support points, on any mesh inside the
  /// domain that every rank holds whole. For FE_Q(1) on the solver's mesh: the vertex values.
  template <int dim>
  dealii::Vector<double> interpolate(const dealii::DoFHandler<dim> &dof_handler);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
