#include <bmz/solver.h>

#include <iostream>

/// Prints the fluxes of each .prm file on the command line.
int main(int argc, char **argv)
{
  try
  {
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    for (int i = 1; i < argc; ++i)
    {
      bmz::Solver solver;
      solver.read_parameters(argv[i]);
      const bmz::Summary summary = solver.solve();
      for (const auto &[part, flux] : summary.fluxes)
        std::cout << "flux through " << part << ' ' << flux << '\n';
    }
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
