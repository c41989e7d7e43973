#include <bmz/output/migration.h>

#include <gtest/gtest.h>

#include <numeric>

namespace bmz
{
namespace
{
using Lists = std::map<std::string, std::vector<double>>;

/// The CRC-32 of "0" and of "2", which stand for Crank–Nicolson and BDF2.
const Fingerprint crank_nicolson = {{"Time/Scheme", 0xF4DBDF21}},
                  bdf2 = {{"Time/Scheme", 0x1AD5BE0D}};

std::vector<double> counted(const std::size_t size)
{
  std::vector<double> values(size);
  std::iota(values.begin(), values.end(), 1);
  return values;
}

TEST(Migration, EachNumberOfFormat1GetsItsName)
{
  const NamedNumbers numbers = migrate_format_1(counted(13), bdf2).value();
  const Lists expected = {
      {"last step length", {1}}, {"bubble time", {2}},    {"bounds mass", {3, 4}},
      {"allowed range", {5, 6}}, {"steps checked", {7}},  {"integral", {8}},
      {"production", {9}},       {"bounds source", {10}}, {"imbalance", {11}},
      {"fluxes", {12, 13}},      {"scheme", {2}},         {"stage age", {0}}};
  for (const auto &[name, list] : expected)
    EXPECT_EQ(numbers.list(name, list.size()), list) << name;
}

TEST(Migration, TheRatesOfCrankNicolsonAreHalfAStepOld)
{
  EXPECT_EQ(migrate_format_1(counted(13), crank_nicolson).value().number("stage age"), 0.5);
}

TEST(Migration, TooFewNumbersAndAnUnknownSchemeMakeNoSense)
{
  EXPECT_FALSE(migrate_format_1(counted(10), bdf2));
  EXPECT_FALSE(migrate_format_1(counted(13), {{"Time/Scheme", 1}}));
  EXPECT_FALSE(migrate_format_1(counted(13), {}));
}
} // namespace
} // namespace bmz
