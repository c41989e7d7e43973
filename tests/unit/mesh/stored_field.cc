#include <bmz/mesh/stored_field.h>

#include <gtest/gtest.h>

namespace bmz
{
namespace
{
/// Cell c has c/3 + 10 t, rounded down, and site s has -s. The sites 4 and 5 are exchanges.
StoredValues sample_record(const std::size_t record)
{
  StoredValues stored;
  for (int cell = 0; cell < 12; ++cell)
    stored.cells.values.push_back(std::floor(cell / 3.0) + 10.0 * double(record));
  stored.n_sites = 6;
  stored.sites.values = {0, -1, -2, -3, -4, -5};
  stored.exchange_cells = {2, 7};
  return stored;
}

double sample_at(StoredField &field, const std::uint32_t cell, const int site, const double time)
{
  const Point x{};
  double value = 0;
  field.evaluate({1, &x, &cell, time, nullptr, &site}, &value);
  return value;
}
} // namespace

TEST(StoredField, IsLinearBetweenItsTimesAndStaysOrRepeats)
{
  StoredField field({{0, 1, 2}}, sample_record);
  EXPECT_EQ(sample_at(field, 4, -1, 1.25), 13.5);
  EXPECT_EQ(sample_at(field, 4, -1, 2.5), 21);
  field.timing.repeats = true;
  EXPECT_EQ(sample_at(field, 4, -1, 2), 21);
  EXPECT_EQ(sample_at(field, 4, -1, 2.5), 6);
}

TEST(StoredField, RoundOffNeedsNoFurtherRecord)
{
  const StoredTimes timing{{0, 0.2 - 0.1, 0.3 - 0.1, 0.4 - 0.1}};
  ASSERT_LT(timing.times[2], 0.2);
  EXPECT_EQ(timing.blend(0.2).first, (std::array<std::size_t, 2>{2, 2}));
}

TEST(StoredField, AShareHasTheValuesOfItsCellsFacesAndExchanges)
{
  const CaseShare share{{1, 6, 7, 8, 9}, {1, 3}};
  const StoredValues part = sample_record(0).restricted(share);
  EXPECT_EQ(part.cells.values.size(), 3U);
  EXPECT_EQ(part.sites.values.size(), 3U);
  StoredField whole({}, sample_record), own({}, nullptr);
  own.give(0, part);
  for (const int cell : share.cells)
    for (const int site : {-1, 1, 3, 5, 6})
      EXPECT_EQ(sample_at(own, cell, site, 0), sample_at(whole, cell, site, 0));
}
} // namespace bmz
