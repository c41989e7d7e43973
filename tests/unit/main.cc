#include <bmz/base/environment.h>

#ifdef BMZ_TEST_WITH_DEAL_II
#include <deal.II/base/mpi.h>
#endif

#include <gtest/gtest.h>
#include <mpi.h>

int main(int argc, char **argv)
{
  testing::InitGoogleTest(&argc, argv);
  bmz::prepare_environment();
#ifdef BMZ_TEST_WITH_DEAL_II
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return RUN_ALL_TESTS();
#else
  MPI_Init(&argc, &argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
#endif
}
