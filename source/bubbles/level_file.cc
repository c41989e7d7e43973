#include <bmz/base/bytes.h>
#include <bmz/bubbles/level_file.h>

#include <cstdint>
#include <cstring>

namespace bmz
{
namespace
{
constexpr std::string_view magic = "bmz bubbles\n";
constexpr std::uint32_t format_version = 1;

using Header = std::array<std::uint32_t, 5>;
Header header_of(const ZoomOptions &options)
{
  return {format_version, static_cast<std::uint32_t>(options.factor),
          static_cast<std::uint32_t>(options.bubbles_per_edge), options.edge_solutions ? 1U : 0U,
          options.with_mass ? 1U : 0U};
}

/// A level's shape, tier and number of values.
using Label = std::array<std::uint32_t, 3>;

template <typename T>
void put(std::string &bytes, const T *values, const std::size_t n = 1)
{
  bytes.append(reinterpret_cast<const char *>(values), n * sizeof(T));
}

template <typename T>
bool take(std::string_view &bytes, T *values, const std::size_t n = 1)
{
  if (bytes.size() < n * sizeof(T))
    return false;
  std::memcpy(values, bytes.data(), n * sizeof(T));
  bytes.remove_prefix(n * sizeof(T));
  return true;
}

LevelPointer take_level(std::string_view &bytes, const ZoomOptions &options)
{
  Label label{};
  if (!take(bytes, &label) || label[0] > (options.bubbles_per_edge == 1 ? 2 : 1))
    return nullptr;
  auto level = std::make_shared<Level>();
  level->key.shape = static_cast<Shape>(label[0]);
  level->key.tier = static_cast<int>(label[1]);
  const Element &e = element(level->key.shape, options.bubbles_per_edge);
  level->matrices.resize(std::size_t(LevelLayout(e, options.with_mass).size) *
                         (e.cell.simplex ? 2 : 1));
  const bool whole = label[2] == level->matrices.size() && take(bytes, &level->key.coefficients) &&
                     take(bytes, level->matrices.data(), level->matrices.size());
  return whole ? level : nullptr;
}
} // namespace

std::string pack_levels(const Zoom &zoom)
{
  std::string bytes(magic);
  const Header header = header_of(zoom.options());
  put(bytes, &header);
  for (const auto &[key, level] : zoom.cache.levels())
  {
    const Label label = {static_cast<std::uint32_t>(key.shape),
                         static_cast<std::uint32_t>(key.tier),
                         static_cast<std::uint32_t>(level->matrices.size())};
    put(bytes, &label);
    put(bytes, &key.coefficients);
    put(bytes, level->matrices.data(), level->matrices.size());
  }
  const std::uint32_t sum = crc(bytes);
  put(bytes, &sum);
  return bytes;
}

Unpacked unpack_levels(std::string_view bytes, Zoom &zoom)
{
  if (bytes.substr(0, magic.size()) != magic.substr(0, bytes.size()))
    return Unpacked::foreign;
  std::uint32_t sum = 0;
  if (bytes.size() < magic.size() + sizeof(Header) + sizeof sum)
    return Unpacked::damaged;
  std::string_view end = bytes.substr(bytes.size() - sizeof sum);
  bytes.remove_suffix(sizeof sum);
  if (!take(end, &sum) || sum != crc(bytes))
    return Unpacked::damaged;

  bytes.remove_prefix(magic.size());
  Header header{};
  if (!take(bytes, &header) || header != header_of(zoom.options()))
    return Unpacked::stale;
  std::vector<LevelPointer> levels;
  while (!bytes.empty())
    if (!levels.emplace_back(take_level(bytes, zoom.options())))
      return Unpacked::damaged;
  for (const LevelPointer &level : levels)
    zoom.cache.add(level);
  return Unpacked::whole;
}
} // namespace bmz
