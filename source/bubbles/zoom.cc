#include <bmz/bubbles/zoom.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The rounding of shared levels doubles from tier to tier, since each level above damps its
/// effect. It is coarser in 3D and for triangles, which have more numbers to tell apart. The first
/// subcells of triangles differ too much to gain from it.
constexpr int last_tier = 6;
bool is_rounded(const Shape shape, const int tier)
{
  return tier > (shape == Shape::triangle ? 2 : 1);
}

ReferenceCoefficients rounded_for(const Element &e, const int tier, const ReferenceCoefficients &k)
{
  if (!is_rounded(e.shape, tier))
    return k;
  const double first_step = e.shape == Shape::quadrilateral ? 1.0 / 32 : 1.0 / 16;
  return rounded(e, k, std::min(std::ldexp(first_step, tier - 2), 0.5));
}

/// Just below 1, so that round-off does not decide where a Péclet number is a power of the factor.
constexpr double resolved = 1 - 1e-7;

std::vector<Bubbles> with_scales(const std::vector<ZoomCell> &cells,
                                 std::vector<LevelPointer> levels)
{
  std::vector<Bubbles> bubbles(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i)
    bubbles[i] = {std::move(levels[i]), cells[i].scale()};
  return bubbles;
}
} // namespace

Zoom::Zoom(const ZoomOptions &options)
    : cache(options.cache_bytes), settings(options), step(options)
{
}

std::vector<Bubbles> Zoom::mirrored(const std::vector<ZoomCell> &cells)
{
  return with_scales(cells, levels(keys_of(cells), true));
}

std::vector<Bubbles> Zoom::exact(const std::vector<ZoomCell> &cells, const std::size_t n_wanted)
{
  const Keys keys = keys_of(cells);
  return with_scales(
      cells, step.exact(keys, finer_levels(keys, settings.for_later_runs), cells, n_wanted));
}

/// The recursion, the paper's Algorithm 2: a level is one step up from the next finer level.
Zoom::Levels Zoom::levels(const Keys &keys, const bool keep)
{
  Levels result(keys.size());
  Keys missing;
  std::unordered_map<LevelKey, std::size_t, LevelKeyHash> positions;
  for (std::size_t i = 0; i < keys.size(); ++i)
  {
    result[i] = cache.find(keys[i]);
    if (!result[i] && positions.emplace(keys[i], missing.size()).second)
      missing.push_back(keys[i]);
  }
  if (missing.empty())
    return result;

  const Levels made = step.mirrored(missing, finer_levels(missing, false));

  computed += made.size();
  for (const LevelPointer &level : made)
    if (keep || is_rounded(level->key.shape, level->key.tier))
      cache.add(level);
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (!result[i])
      result[i] = made[positions.at(keys[i])];
  return result;
}

/// The levels of the subcells. The zoom ends at subcells on which plain Galerkin will do.
Zoom::Levels Zoom::finer_levels(const Keys &keys, const bool keep)
{
  Levels result(keys.size());
  Keys unresolved;
  for (std::size_t i = 0; i < keys.size(); ++i)
  {
    const Element &e = element(keys[i].shape, settings.bubbles_per_edge);
    const ReferenceCoefficients k = zoomed(keys[i].coefficients, settings.factor);
    const int tier = keys[i].tier == 0 ? 0 : std::min(keys[i].tier + 1, last_tier);
    if (dominance(e, k) < resolved)
      result[i] = step.plain_level(e.shape);
    else
      unresolved.push_back({e.shape, tier, rounded_for(e, tier, k)});
  }
  const Levels found = levels(unresolved, keep);
  auto next = found.begin();
  for (LevelPointer &level : result)
    if (!level)
      level = *next++;
  return result;
}

Zoom::Keys Zoom::keys_of(const std::vector<ZoomCell> &cells) const
{
  Keys keys;
  keys.reserve(cells.size());
  for (const ZoomCell &cell : cells)
  {
    const Element &e = element(cell.shape, settings.bubbles_per_edge);
    const ReferenceCoefficients k = cleaned(scaled(cell.coefficients, 1 / cell.scale()));
    keys.push_back({cell.shape, settings.share_levels && can_round(e, k) ? 1 : 0, k});
  }
  return keys;
}
} // namespace bmz
