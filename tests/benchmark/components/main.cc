// Measures bmz's own sparse matrix, incomplete factorisation, vectors and VTU writer beside those
// of Trilinos and deal.II, on a steady problem. `scripts/benchmark components` runs it.

#include "components.h"

#include <bmz/base/environment.h>
#include <bmz/input/parameters.h>
#include <bmz/simulation/model.h>
#include <bmz/system/assembly.h>
#include <bmz/system/cell_systems.h>
#include <bmz/system/dirichlet_values.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/utilities.h>

#include <fmt/core.h>

#include <ctime>
#include <numeric>

namespace bmz
{
namespace
{
double resident_megabytes()
{
  release_free_memory();
  dealii::Utilities::System::MemoryStats kilobytes{};
  dealii::Utilities::System::get_memory_stats(kilobytes);
  return static_cast<double>(kilobytes.VmRSS) / 1024;
}

double processor_seconds()
{
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// The Dirichlet values, and zero elsewhere.
Vector first_guess(const DiscreteProblem &discrete, const Dirichlet &dirichlet)
{
  Vector x(discrete.unknowns.n_owned, 0.0);
  for (const auto [i, value] : dirichlet_values(discrete, dirichlet, 0))
    x[i] = value;
  return x;
}

void compare(const Model &model, const std::filesystem::path &folder)
{
  const MethodSettings &method = model.settings.method;
  Grid grid(model.mesh, model.settings.mesh.circles, 0, method.n_patch_bubbles(), MPI_COMM_SELF);
  const DiscreteProblem discrete(make_domain(std::move(grid), {&model.problem}, model.settings, 0),
                                 model.problem, method);
  Zoom zoom(zoom_options(discrete, true));
  CellSystems cells(discrete, true);
  SparseMatrix matrix(discrete.unknowns, discrete.sweep);
  cells.compute(zoom, {}, matrix);
  // The time of an assembly does not depend on the numbers.
  ClassTable condensed;
  condensed.stride = std::size_t(discrete.space(0).n_skeleton) * discrete.space(0).n_skeleton;
  condensed.numbers.resize(discrete.classes.representatives.size() * condensed.stride);
  std::iota(condensed.numbers.begin(), condensed.numbers.end(), 0.0);

  const Dirichlet dirichlet(discrete);
  const Vector guess = first_guess(discrete, dirichlet);
  Vector residual;
  cells.assemble_load(0, {}, {}, residual);
  residual.resize(guess.size());
  ScaledMatrix scaled{matrix, Vector(guess.size())};
  for (int i = 0; i < discrete.unknowns.n_owned; ++i)
  {
    scaled.scales[i] = dirichlet.fixed[i] ? 0 : 1 / matrix.row_size(i);
    residual[i] = scaled.scales[i] * residual[i] - scaled.row_times(i, guess.data());
  }

  const System system{discrete, condensed, scaled, residual};
  compare_matrices(system, compare_factorisations(system));
  compare_vectors(system);
  compare_field_files(system, folder);
}
} // namespace

Meter::Meter() : megabytes(resident_megabytes()), seconds(processor_seconds()) {}

void Meter::report(const std::string &part, const std::string &name, const bool succeeded) const
{
  const double spent = processor_seconds() - seconds;
  fmt::print(R"({{"part": "{}", "name": "{}", "seconds": {}, "megabytes": {}, "succeeded": {}}})"
             "\n",
             part, name, spent, resident_megabytes() - megabytes, succeeded);
}
} // namespace bmz

int main(int argc, char **argv)
try
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() < 2)
    throw std::runtime_error(R"(usage: components FILE.prm FOLDER ["Section/Key = value"...])");
  bmz::restart_with_tuned_allocator(argv);
  bmz::prepare_environment();
  argc = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  bmz::Parameters parameters;
  parameters.read_file(arguments[0]);
  for (std::size_t i = 2; i < arguments.size(); ++i)
    parameters.set(arguments[i]);
  bmz::compare(bmz::make_model(parameters.settings(), MPI_COMM_SELF), arguments[1]);
  return 0;
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
