#include "../../../source/output/joint_file.h"
#include "folder.h"

#include <bmz/base/bytes.h>
#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/parameters.h>
#include <bmz/output/checkpoint.h>

#include <cmath>

namespace bmz
{
namespace
{
using ParallelCheckpoint = InFolder;
using CheckpointFile = InFolder;

const Fingerprint problem = {{"Time/Step", 1}};

/// The cells whose ids leave @p remainder when divided by @p divisor, in falling order.
State make_state(const int n_cells, const int remainder, const int divisor)
{
  State state = {7, 0.1 + 0.2, {{{"b", {1.0 / 3, -HUGE_VAL}}, {"a", {2}}, {"c", {}}}}, {}, 3, {}};
  for (int id = n_cells - 1; id >= 0; --id)
    if (id % divisor == remainder)
    {
      state.cell_ids.push_back(id);
      state.records.insert(state.records.end(), {std::sin(id), std::cos(id), 1.0 * id});
    }
  return state;
}

TEST_F(ParallelCheckpoint, ComesBackExactlyOnAnotherPartition)
{
  MPI_Comm comm = MPI_COMM_WORLD;
  std::string path = folder / "c";
  broadcast(path, comm);
  // Fewer cells than ranks, and several blocks on each rank.
  for (const int n_cells : {1, 500'000})
  {
    RunRecord record = {problem, {LevelSummary()}, 1.5};
    record.finished_levels[0].measures.errors = ErrorNorms{1, 2, 3, 4};
    write_checkpoint(path, record, make_state(n_cells, this_rank(comm), n_ranks(comm)), comm);

    const Checkpoint checkpoint(path, comm);
    const State expected = make_state(n_cells, this_rank(comm), 2);
    const State state = checkpoint.state(expected.cell_ids);
    EXPECT_EQ(state.step, expected.step);
    EXPECT_EQ(state.time, expected.time);
    EXPECT_EQ(state.numbers.lists, expected.numbers.lists);
    EXPECT_TRUE(state.records == expected.records);
    EXPECT_EQ(format_summary(checkpoint.record().finished_levels),
              format_summary(record.finished_levels));
  }
}

TEST_F(ParallelCheckpoint, ARankThatCannotWriteLeavesTheOldOne)
{
  MPI_Comm comm = MPI_COMM_WORLD;
  std::string path = folder / "c";
  broadcast(path, comm);
  State state = make_state(10, this_rank(comm), n_ranks(comm));
  write_checkpoint(path, {problem, {}, 0}, state, comm);
  ++state.step;
  const bool is_last = this_rank(comm) + 1 == n_ranks(comm);
  EXPECT_THROW(
      write_checkpoint(is_last ? path + "/elsewhere" : path, {problem, {}, 0}, state, comm),
      RunError);
  EXPECT_EQ(Checkpoint(path, comm).state(state.cell_ids).step, state.step - 1);
  for (const auto &file : std::filesystem::directory_iterator(folder))
    EXPECT_NE(file.path().extension(), AtomicFile::suffix);
}

// A node on NFS could else take the name for that of the last checkpoint.
TEST_F(CheckpointFile, HasANewNameEachTimeWhileItIsWritten)
{
  std::set<std::filesystem::path> names;
  const auto look = [&]
  {
    for (const auto &file : std::filesystem::directory_iterator(folder))
      if (file.path().extension() == AtomicFile::suffix)
        names.insert(file.path());
    return std::string();
  };
  for (int k = 0; k < 3; ++k)
    write_joint_file(folder / "c", 0, look, MPI_COMM_SELF);
  EXPECT_EQ(names.size(), 3U);
}

TEST_F(CheckpointFile, EveryCutAndEveryFlippedBitIsRefused)
{
  write_checkpoint(folder / "c", {problem, {}, 0}, make_state(4, 0, 1), MPI_COMM_SELF);
  const std::string whole = get("c");
  for (std::size_t i = 0; i < whole.size(); ++i)
  {
    std::string flipped = whole;
    flipped[i] = static_cast<char>(flipped[i] ^ (1 << i % 8));
    for (const std::string &damaged : {flipped, whole.substr(0, i), whole + whole.substr(i)})
    {
      put("c", damaged);
      EXPECT_THROW(Checkpoint(folder / "c", MPI_COMM_SELF), InputError) << i;
    }
  }
}

TEST_F(CheckpointFile, ALaterFormatIsRefusedByName)
{
  write_checkpoint(folder / "c", {problem, {}, 0}, make_state(4, 0, 1), MPI_COMM_SELF);
  std::string bytes = get("c");
  bytes.resize(bytes.size() - 4);
  bytes[16] = checkpoint_format + 1;
  put("c", bytes + std::string(bytes_of(std::vector{crc(bytes)})));
  try
  {
    const Checkpoint checkpoint(folder / "c", MPI_COMM_SELF);
    FAIL();
  }
  catch (const InputError &error)
  {
    EXPECT_NE(std::string(error.what()).find("has format " + std::to_string(checkpoint_format + 1)),
              std::string::npos);
  }
}

std::optional<std::string> effect_of(const std::string &assignment)
{
  Parameters parameters;
  parameters.set("Constants = k = 2, last = 1");
  parameters.set("Equation/Source = k * x");
  parameters.set("Mesh/Wall layers = on");
  parameters.set("Time/End time = 1");
  const Fingerprint before = fingerprint(parameters.settings(), 0);
  parameters.set(assignment);
  return difference(before, fingerprint(parameters.settings(), 0));
}

TEST(Fingerprint, NamesWhatChangesTheSolution)
{
  EXPECT_EQ(effect_of("Equation/Source = k * y"), "Equation/Source");
  EXPECT_EQ(effect_of("Constants = k = 3"), "the constant k");
  EXPECT_EQ(effect_of("Boundary/Neumann = all: 0"), "the boundary conditions");
  EXPECT_EQ(effect_of("Method/Name = supg"), "Method/Name");
  EXPECT_EQ(effect_of("Method/Bounds = 0, inf"), "Method/Bounds");
  EXPECT_EQ(effect_of("Time/Step = 0.02"), "Time/Step");
  EXPECT_EQ(effect_of("Time/Scheme = bdf2"), "Time/Scheme");
}

TEST(Fingerprint, IgnoresTheRest)
{
  for (const char *assignment :
       {"Time/End time = 2", "Time/Checkpoint interval = 3", "Time/Step = 1/100",
        "Constants = last = 5, k = 4/2", "Equation/Source = k*x", "Equation/Exact solution = x",
        "Method/Cache size = 1", "Output/Directory = elsewhere", "Output/Probes = 0.5, 0.5"})
    EXPECT_EQ(effect_of(assignment), std::nullopt) << assignment;
}

TEST(Fingerprint, TheChecksumIsCrc32)
{
  EXPECT_EQ(crc("6789", crc("12345")), 0xCBF43926);
}

TEST(Summary, AnErrorThatFallsByFourHasOrderTwo)
{
  std::vector<LevelSummary> levels(2);
  levels[0].measures.errors = ErrorNorms{4, 2, 1, 1};
  levels[1].measures.errors = ErrorNorms{1, 1, 1, 0};
  EXPECT_FALSE(convergence_orders(levels, 0));
  const ErrorNorms orders = convergence_orders(levels, 1).value();
  EXPECT_EQ(orders.l1, 2);
  EXPECT_EQ(orders.l2, 1);
  EXPECT_EQ(orders.h1, 0);
  EXPECT_TRUE(std::isnan(orders.stability));
}
} // namespace
} // namespace bmz
