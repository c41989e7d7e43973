#include <bmz/base/bytes.h>
#include <bmz/bubbles/level_file.h>

#include <gtest/gtest.h>

#include <cstring>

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

TEST(LevelFile, ALevelServesOnlyItsOwnEnding)
{
  ZoomOptions automatic;
  automatic.full_depth = false;
  Zoom first(automatic);
  first.mirrored(one_square());
  for (const ZoomOptions &options : {automatic, ZoomOptions{}})
  {
    Zoom second(options);
    ASSERT_EQ(unpack_levels(pack_levels(first), second), Unpacked::whole);
    second.mirrored(one_square());
    EXPECT_EQ(second.n_computed() > 0, options.full_depth);
  }
}

/// The file that release 1.0 writes for the zoom's levels, with the default options.
std::string in_version_1(const Zoom &zoom)
{
  std::string bytes = "bmz bubbles\n";
  const auto put = [&bytes](const auto &value)
  { bytes.append(reinterpret_cast<const char *>(&value), sizeof value); };
  put(std::array<std::uint32_t, 5>{1, 4, 1, 0, 0});
  for (const auto &[key, level] : zoom.cache.levels())
  {
    put(std::array{std::uint32_t(key.shape), 0U, std::uint32_t(level->matrices.size())});
    put(key.coefficients);
    for (const double value : level->matrices)
      put(value);
  }
  put(crc(bytes));
  return bytes;
}

TEST(LevelFile, Version1ServesWhereTheZoomIsThePapers)
{
  std::vector<ZoomCell> thin = one_square();
  thin[0].coefficients.diffusion[1][1] = 1;
  Zoom first({});
  first.mirrored(one_square());
  first.mirrored(thin);
  const auto is_computed = [&first](const std::vector<ZoomCell> &cells, const bool full_depth)
  {
    ZoomOptions options;
    options.full_depth = full_depth;
    Zoom zoom(options);
    EXPECT_EQ(unpack_levels(in_version_1(first), zoom), Unpacked::whole);
    zoom.mirrored(cells);
    return zoom.n_computed() > 0;
  };
  EXPECT_FALSE(is_computed(one_square(), true));
  EXPECT_TRUE(is_computed(one_square(), false));
  EXPECT_TRUE(is_computed(thin, true));
}

TEST(LevelFile, Version2ServesButForTheClosureOfHexahedra)
{
  const auto is_computed = [](const Shape shape, const double peclet)
  {
    ZoomCell cell;
    cell.shape = shape;
    for (int d = 0; d < reference_cell(shape).dim; ++d)
      cell.coefficients.diffusion[d][d] = 1;
    cell.coefficients.velocity[0] = peclet;
    ZoomOptions options;
    options.full_depth = false;
    Zoom first(options), second(options);
    first.mirrored({cell});
    std::string bytes = pack_levels(first);
    bytes.resize(bytes.size() - sizeof(std::uint32_t));
    bytes.replace(std::strlen("bmz bubbles\n"), 4, bytes_of(std::array{2U}));
    bytes += bytes_of(std::array{crc(bytes)});
    EXPECT_EQ(unpack_levels(bytes, second), Unpacked::whole);
    second.mirrored({cell});
    return second.n_computed() > 0;
  };
  EXPECT_FALSE(is_computed(Shape::quadrilateral, 1e4));
  EXPECT_FALSE(is_computed(Shape::hexahedron, 10));
  EXPECT_TRUE(is_computed(Shape::hexahedron, 1e4));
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
