#include <bmz/base/channel.h>
#include <bmz/base/directory.h>
#include <bmz/base/notify.h>

#include <gtest/gtest.h>

namespace bmz
{
TEST(ParallelChannel, SharesNestedValues)
{
  const bool is_first = this_rank(MPI_COMM_WORLD) == 0;
  std::vector<Notice> notes = {"stale", "stale", "stale"};
  std::optional<std::string> word = "stale";
  if (is_first)
  {
    notes = {warning("kind", {"place", Point{1, 2, 3}}, "text"), ""};
    word.reset();
  }
  share(MPI_COMM_WORLD, notes, word);
  ASSERT_EQ(notes.size(), 2U);
  EXPECT_EQ(std::string(notes[0]), "Warning: text");
  EXPECT_EQ(notes[0].topic(), "kind: place");
  EXPECT_EQ(notes[0].place.point, (Point{1, 2, 3}));
  EXPECT_EQ(notes[1].text, "");
  EXPECT_FALSE(word);
}

TEST(ParallelChannel, GatheringUndoesScattering)
{
  const int rank = this_rank(MPI_COMM_WORLD);
  const auto list_for = [](const int other) { return std::vector<int>(other, other); };
  const std::vector<int> own = scatter(MPI_COMM_WORLD, list_for);
  EXPECT_EQ(own, list_for(rank));
  const std::vector<std::vector<int>> all = gather_on_first(own, MPI_COMM_WORLD);
  ASSERT_EQ(static_cast<int>(all.size()), rank == 0 ? n_ranks(MPI_COMM_WORLD) : 0);
  for (int other = 0; other < static_cast<int>(all.size()); ++other)
    EXPECT_EQ(all[other], list_for(other));
}

TEST(ParallelDirectory, FindsEachRecordInTheOrderAskedFor)
{
  const auto rank = static_cast<std::uint32_t>(this_rank(MPI_COMM_WORLD));
  const auto n = 5 * static_cast<std::uint32_t>(n_ranks(MPI_COMM_WORLD));
  std::vector<std::uint32_t> ids, wanted;
  std::vector<double> records, expected;
  for (std::uint32_t id = 5 * rank + 5; id-- > 5 * rank;)
  {
    ids.push_back(id);
    records.insert(records.end(), {0.5 * id, -1.0 * id});
  }
  for (std::uint32_t k = 0; k < 7 && rank != 1; ++k)
  {
    wanted.push_back((k * k + rank) % n);
    expected.insert(expected.end(), {0.5 * wanted.back(), -1.0 * wanted.back()});
  }
  EXPECT_EQ(look_up(wanted, ids, records, 2, MPI_COMM_WORLD), expected);
}
} // namespace bmz
