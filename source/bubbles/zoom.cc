#include <bmz/bubbles/rounding.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/bubbles/twisted_closure.h>
#include <bmz/bubbles/zoom.h>

namespace bmz
{
namespace
{
/// Round data give round Péclet numbers. A threshold avoids those, so that round-off decides
/// nothing.
constexpr double just_below(const double threshold)
{
  return threshold * (1 - 1e-7);
}

/// The zoom ends at subcells whose peclet_or_damkohler() is below this.
double resolved(const Ending ending)
{
  return just_below(ending == Ending::linear ? 1 : 0.5);
}

/// Above this peclet_or_damkohler() the finest subcells are too small a part of a cell for their
/// ending to show, so it is the paper's, which costs less.
constexpr double ending_shows_below = 2100;

/// A hexahedron that is no box shares no levels, and they are dear. Its zoom takes one step: to the
/// closure from this peclet_or_damkohler() on, and to polynomials below it.
constexpr double twisted_closes_from = 16;

/// The chosen @p cells in the order of their @p positions, with the links among them.
std::vector<ZoomCell> subset(const std::vector<ZoomCell> &cells, const std::vector<int> &positions,
                             const std::size_t size)
{
  std::vector<ZoomCell> rest(size);
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (positions[i] >= 0)
      for (ZoomCell::Neighbor &neighbor : (rest[positions[i]] = cells[i]).neighbors)
        if (neighbor.cell >= 0)
          neighbor.cell = positions[neighbor.cell];
  return rest;
}

/// Whether the box @p i has the same key as all its neighbours, so that its exact patches are its
/// mirrored ones. Their weights may differ as much as what the keys round away.
bool lies_among_copies(const std::vector<ZoomCell> &cells, const std::vector<LevelKey> &keys,
                       const std::size_t i)
{
  constexpr double rounding = 1.0 / 32;
  if (keys[i].shape != Shape::quadrilateral || keys[i].shared_depth == 0)
    return false;
  const auto weight = [](const ZoomCell &cell)
  { return cell.coefficients.diffusion[0][0] / cell.volume; };
  for (int side = 0; side < most_exact_patches; ++side)
    if (const auto [other, other_side, reversed] = cells[i].neighbors[side];
        other < 0 || other_side != (side ^ 1) || reversed || !(keys[other] == keys[i]) ||
        std::abs(weight(cells[other]) - weight(cells[i])) > rounding * weight(cells[i]))
      return false;
  return true;
}

std::vector<Bubbles> with_scales(const std::vector<ZoomCell> &cells,
                                 std::vector<LevelPointer> levels)
{
  std::vector<Bubbles> bubbles(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i)
    bubbles[i] = {std::move(levels[i]), cells[i].scale()};
  return bubbles;
}
} // namespace

bool is_twisted_and_closes(const ZoomCell &cell)
{
  const Element &e = element(cell.shape, 1);
  const ReferenceCoefficients k = scaled(cell.coefficients, 1 / cell.scale());
  return cell.shape == Shape::hexahedron && !cell.holds_layer && !can_round(e, k) &&
         peclet_or_damkohler(e, k) >= twisted_closes_from;
}

Zoom::Zoom(const ZoomOptions &options)
    : cache(options.cache_bytes), settings(options), step(options)
{
}

std::vector<Bubbles> Zoom::mirrored(const std::vector<ZoomCell> &cells)
{
  const Keys keys = keys_of(cells);
  if (keys.empty() || reference_cell(keys[0].shape).tiles_space())
    return with_scales(cells, levels(keys, true));
  // Tetrahedra have no submesh of their own copies, and never share a mesh with other cells.
  Levels closed;
  closed.reserve(keys.size());
  for (const LevelKey &key : keys)
    closed.push_back(step.closed_level(key));
  return with_scales(cells, std::move(closed));
}

std::vector<Bubbles> Zoom::exact(const std::vector<ZoomCell> &cells, const std::size_t n_wanted)
{
  const Keys keys = keys_of(cells);
  const auto is_thin = [&](const std::size_t i)
  { return thin_directions(element(keys[i].shape, 1), keys[i].coefficients) != 0; };
  Keys lone, joined;
  std::vector<int> positions(cells.size(), -1);
  const auto join = [&](const std::size_t i)
  {
    positions[i] = static_cast<int>(joined.size());
    joined.push_back(keys[i]);
  };
  for (std::size_t i = 0; i < n_wanted; ++i)
    if ((settings.share_first_level && lies_among_copies(cells, keys, i)) || is_thin(i))
      lone.push_back(keys[i]);
    else
      join(i);
  const std::size_t n_exact = joined.size();
  const auto is_exact = [&](const std::size_t i) { return std::size_t(positions[i]) < n_exact; };
  for (std::size_t i = 0; i < n_wanted; ++i)
    for (const ZoomCell::Neighbor &neighbor : cells[i].neighbors)
      if (is_exact(i) && neighbor.cell >= 0 && positions[neighbor.cell] < 0 &&
          !is_thin(neighbor.cell))
        join(neighbor.cell);

  const bool keep = settings.for_later_runs;
  Levels alone = levels(lone, keep || settings.share_first_level);
  Levels together = step.exact(joined, finer_levels(joined, keep),
                               subset(cells, positions, joined.size()), n_exact);
  Levels result(n_wanted);
  auto next = alone.begin();
  for (std::size_t i = 0; i < n_wanted; ++i)
    result[i] = std::move(is_exact(i) ? together[positions[i]] : *next++);
  return with_scales(cells, std::move(result));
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
    if (keep || is_rounded(level->key))
      cache.add(level);
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (!result[i])
      result[i] = made[positions.at(keys[i])];
  return result;
}

/// The levels of the subcells. The zoom ends at subcells on which polynomials or jumps will do.
Zoom::Levels Zoom::finer_levels(const Keys &keys, const bool keep)
{
  Levels result(keys.size());
  Keys unresolved;
  for (std::size_t i = 0; i < keys.size(); ++i)
  {
    const Element &e = element(keys[i].shape, settings.bubbles_per_edge);
    const LevelKey &key = keys[i];
    const ReferenceCoefficients k =
        zoomed(key.coefficients, step.submesh(key.shape, key.coarse).factor);
    const bool takes_one_step = key.ending == Ending::closure ||
                                (key.coarse && e.dim == 3 && !can_round(e, key.coefficients));
    if (takes_one_step || peclet_or_damkohler(e, k) < resolved(key.ending))
      result[i] = step.finest_level({e.shape, key.ending, 0, k});
    else
      unresolved.push_back(finer_key(key, k));
  }
  const Levels found = levels(unresolved, keep);
  auto next = found.begin();
  for (LevelPointer &level : result)
    if (!level)
      level = *next++;
  return result;
}

/// doc/extensions.md has these rules as a table.
LevelKey Zoom::key_of(const ZoomCell &cell) const
{
  const Element &e = element(cell.shape, settings.bubbles_per_edge);
  const ReferenceCoefficients k = cleaned(e, scaled(cell.coefficients, 1 / cell.scale()));
  const bool is_regular = can_round(e, k);
  LevelKey key{cell.shape, e.cell.tiles_space() ? Ending::linear : Ending::closure,
               settings.share_levels && is_regular ? 1 : 0, k};
  if (!e.cell.tiles_space() || settings.full_depth)
    return key;

  const bool has_closure = settings.bubbles_per_edge == 1 && e.dim > 1;
  const bool is_twisted = has_closure && e.dim == 3 && !is_regular && !cell.holds_layer;
  const bool is_plain = has_closure && !is_twisted && thin_directions(e, k) == 0;
  const double number = peclet_or_damkohler(e, k);
  const bool has_thin_layers =
      is_twisted ? number >= twisted_closes_from : is_plain && number >= just_below(closes_from);

  if (has_thin_layers && !cell.holds_layer)
    key.ending = Ending::closure;
  else if (is_twisted || number <= ending_shows_below)
    key.ending = Ending::polynomial;
  // In 2D, an exact patch needs the same submesh in both its cells.
  key.coarse = e.dim == 3 ? is_twisted || (has_thin_layers && is_regular)
                          : is_plain && settings.coarse_start;
  // The closure's one step has no finer level to share, and in 3D it is too dear to do without.
  if (key.ending == Ending::closure && !e.cell.simplex && key.shared_depth > 0 &&
      (settings.share_first_level || e.dim == 3))
    key.coefficients = with_rounded_rates(k);
  return key;
}

Zoom::Keys Zoom::keys_of(const std::vector<ZoomCell> &cells) const
{
  Keys keys;
  keys.reserve(cells.size());
  for (const ZoomCell &cell : cells)
    keys.push_back(key_of(cell));
  return keys;
}
} // namespace bmz
