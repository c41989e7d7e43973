#include <bmz/bubbles/level_file.h>

#include <gtest/gtest.h>

namespace
{
using namespace bmz;

std::vector<ZoomCell> one_square()
{
  ZoomCell cell;
  cell.coefficients.diffusion[0][0] = cell.coefficients.diffusion[1][1] = 1e-3;
  cell.coefficients.velocity = {1, 0.3, 0};
  return {cell};
}

TEST(LevelFile, SavedLevelsSpareTheWork)
{
  Zoom first({});
  const Bubbles computed = first.mirrored(one_square())[0];
  Zoom second({});
  ASSERT_EQ(unpack_levels(pack_levels(first), second), Unpacked::whole);
  EXPECT_EQ(second.mirrored(one_square())[0].level->matrices, computed.level->matrices);
  EXPECT_EQ(second.n_computed(), 0U);
}

TEST(LevelFile, NoDamageGoesUnnoticed)
{
  Zoom first({});
  first.mirrored(one_square());
  const std::string bytes = pack_levels(first);
  Zoom second({});
  for (std::size_t i = 0; i < bytes.size(); ++i)
  {
    std::string changed = bytes;
    changed[i] ^= 1;
    ASSERT_NE(unpack_levels(changed, second), Unpacked::whole);
    ASSERT_EQ(unpack_levels(bytes.substr(0, i), second), Unpacked::damaged);
  }
  EXPECT_TRUE(second.cache.levels().empty());

  ZoomOptions other;
  other.factor = 5;
  Zoom third(other);
  EXPECT_EQ(unpack_levels(bytes, third), Unpacked::stale);
}
} // namespace
