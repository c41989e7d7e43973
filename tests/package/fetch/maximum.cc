#include <bmz/solver.h>

#include <iostream>

/// Prints the maximum of the solution of each .prm file on the command line.
int main(int argc, char **argv)
{
  try
  {
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    for (int i = 1; i < argc; ++i)
    {
      bmz::Solver solver;
      solver.read_parameters(argv[i]);
      std::cout << solver.solve().max << '\n';
    }
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
