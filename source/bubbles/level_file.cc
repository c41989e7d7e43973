// A bubble file holds, in the machine's byte order:
//
//     the magic line, and a Header
//     for each level: a Label, its ending, whether its step is coarse, and its numbers
//     the CRC-32 of all that
//
// Version 1 has no endings. Its levels serve where the zoom ends as in the paper, but not for
// slender cells. Version 2 has the layout of 3, but another closure on hexahedra.

#include <bmz/base/bytes.h>
#include <bmz/bubbles/level_file.h>
#include <bmz/bubbles/thin_cells.h>

#include <cstdint>
#include <cstring>

namespace bmz
{
namespace
{
constexpr std::string_view magic = "bmz bubbles\n";
constexpr std::uint32_t format_version = 3;

struct Header
{
  std::uint32_t version = 0;
  /// The options that all levels depend on.
  std::array<std::uint32_t, 4> options{};
};

Header header_of(const ZoomOptions &options)
{
  return {format_version,
          {static_cast<std::uint32_t>(options.factor),
           static_cast<std::uint32_t>(options.bubbles_per_edge), options.edge_solutions ? 1U : 0U,
           options.with_mass ? 1U : 0U}};
}

struct Label
{
  std::uint32_t shape = 0, shared_depth = 0, n_values = 0;
};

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

/// In version 1 all levels end on linear functions, and none says so.
LevelPointer take_level(std::string_view &bytes, const std::uint32_t version,
                        const ZoomOptions &options)
{
  Label label;
  auto ending = static_cast<std::uint32_t>(Ending::linear);
  std::uint32_t coarse = 0;
  if (!take(bytes, &label) || (version > 1 && !(take(bytes, &ending) && take(bytes, &coarse))) ||
      label.shape >= n_shapes || ending > static_cast<std::uint32_t>(Ending::closure) ||
      options.bubbles_per_edge > most_bubbles_per_edge(all_shapes[label.shape]))
    return nullptr;
  auto level = std::make_shared<Level>();
  level->key = {all_shapes[label.shape],
                static_cast<Ending>(ending),
                static_cast<int>(label.shared_depth),
                {},
                coarse != 0};
  const Element &e = element(level->key.shape, options.bubbles_per_edge);
  level->matrices.resize(std::size_t(LevelLayout(e, options.with_mass).size) * e.cell.n_kinds());
  const bool whole = label.n_values == level->matrices.size() &&
                     take(bytes, &level->key.coefficients) &&
                     take(bytes, level->matrices.data(), level->matrices.size());
  return whole ? level : nullptr;
}

/// Version 1 made a slender cell's bubbles on the paper's patches, which are unstable there.
bool still_holds(const Level &level, const std::uint32_t version)
{
  if (version == 2)
    return level.key.shape != Shape::hexahedron || level.key.ending != Ending::closure;
  return version > 1 || !is_slender(element(level.key.shape, 1), level.key.coefficients);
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
                         static_cast<std::uint32_t>(key.shared_depth),
                         static_cast<std::uint32_t>(level->matrices.size())};
    const auto ending = static_cast<std::uint32_t>(key.ending);
    const std::uint32_t coarse = key.coarse ? 1 : 0;
    put(bytes, &label);
    put(bytes, &ending);
    put(bytes, &coarse);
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
  Header header;
  if (!take(bytes, &header) || header.version < 1 || header.version > format_version ||
      header.options != header_of(zoom.options()).options)
    return Unpacked::stale;
  std::vector<LevelPointer> levels;
  while (!bytes.empty())
    if (!levels.emplace_back(take_level(bytes, header.version, zoom.options())))
      return Unpacked::damaged;
  for (const LevelPointer &level : levels)
    if (still_holds(*level, header.version))
      zoom.cache.add(level);
  return Unpacked::whole;
}
} // namespace bmz
