#include <bmz/mesh/size.h>
#include <bmz/readers/mesh_source.h>

#include "samples.h"

#include <gtest/gtest.h>

namespace bmz
{
namespace
{
std::string outcome(const Settings &settings)
{
  return samples::refusal([&] { make_coarse_mesh(settings, MPI_COMM_WORLD); });
}

TEST(Box, HasFewCoarseCells)
{
  const CoarseMesh mesh = make_coarse_mesh(samples::box(2, {24, 40, 1}), MPI_COMM_SELF);
  EXPECT_EQ(mesh.cells.size(), 3U * 5);
  EXPECT_EQ(mesh.vertices.size(), 4U * 6);
  EXPECT_EQ(mesh.boundary.size(), 2U * (3 + 5));
  EXPECT_EQ(mesh.refinements, 3U);
}

TEST(Box, RefiningEqualsDoublingTheCells)
{
  Settings refined = samples::box(3, {3, 2, 1});
  const std::uint64_t unrefined = checksum(make_coarse_mesh(refined, MPI_COMM_SELF));
  refined.mesh.refinements = 1;
  EXPECT_EQ(checksum(make_coarse_mesh(refined, MPI_COMM_SELF)),
            checksum(make_coarse_mesh(samples::box(3, {6, 4, 2}), MPI_COMM_SELF)));
  EXPECT_NE(checksum(make_coarse_mesh(refined, MPI_COMM_SELF)), unrefined);
}

TEST(Box, OneWithoutRoomIsRefused)
{
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "no room",
                      outcome(samples::box(2, {4, 4, 1}, {1, 0, 0})));
}

TEST(ParallelSize, HugeMeshesAreRefusedBeforeTheyAreBuilt)
{
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "32-bit", outcome(samples::box(2, {99999, 99999, 1})));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "32-bit", outcome(samples::box(3, {~0U, ~0U, ~0U})));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "matrix entries",
                      outcome(samples::box(2, {16384, 16384, 1})));

  Settings study = samples::box(2, {4, 4, 1});
  const CoarseMesh mesh = make_coarse_mesh(study, MPI_COMM_WORLD);
  study.mesh.levels = 16;
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "too large",
                      samples::refusal([&] { check_size(mesh, study, MPI_COMM_WORLD); }));
}
} // namespace
} // namespace bmz
