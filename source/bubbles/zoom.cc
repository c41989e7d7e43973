#include <bmz/bubbles/rounding.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/bubbles/zoom.h>

namespace bmz
{
namespace
{
/// The zoom ends at subcells whose dominance() is below this. It lies just below a round number, so
/// that round-off does not decide where a Péclet number is a power of the factor.
double resolved(const Ending ending)
{
  return (ending == Ending::linear ? 1 : 0.5) * (1 - 1e-7);
}

/// Above this dominance() the finest subcells are too small a part of a cell for their ending to
/// show, so it is the paper's, which costs less.
constexpr double ending_shows_below = 2100;

/// From this dominance() on, a subcell's layers are thin enough to be taken for jumps.
constexpr double closes_from = 16;
/// A hexahedron that is no box shares no levels, and they are dear. Its zoom takes one step, to the
/// closure from this dominance() on, and to polynomials below it.
constexpr double solid_closes_from = 8;

/// The @p cells that have one of the @p positions, with the links among them.
std::vector<ZoomCell> subset(const std::vector<ZoomCell> &cells, const std::vector<int> &positions)
{
  std::vector<ZoomCell> rest;
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (positions[i] >= 0)
      for (ZoomCell::Neighbor &neighbor : rest.emplace_back(cells[i]).neighbors)
        if (neighbor.cell >= 0)
          neighbor.cell = positions[neighbor.cell];
  return rest;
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

Zoom::Zoom(const ZoomOptions &options)
    : cache(options.cache_bytes), settings(options), step(options)
{
}

bool Zoom::closes(const Shape shape) const
{
  const ReferenceCell &cell = reference_cell(shape);
  return !cell.tiles_space() || (!settings.full_depth && settings.bubbles_per_edge == 1 && cell.dim > 1);
}

const Submesh &Zoom::submesh(const Shape shape, const bool first)
{
  return step.submesh(shape, first && closes(shape) && settings.closes_early);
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
  Keys thin;
  Keys joined;
  std::vector<int> positions(cells.size(), -1);
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (thin_directions(element(keys[i].shape, 1), keys[i].coefficients) == 0)
    {
      positions[i] = static_cast<int>(joined.size());
      joined.push_back(keys[i]);
    }
    else if (i < n_wanted)
      thin.push_back(keys[i]);

  const bool keep = settings.for_later_runs;
  Levels alone = levels(thin, keep);
  Levels together = step.exact(joined, finer_levels(joined, keep), subset(cells, positions),
                               n_wanted - thin.size());
  Levels result(n_wanted);
  auto next = alone.begin();
  for (std::size_t i = 0; i < n_wanted; ++i)
    result[i] = std::move(positions[i] < 0 ? *next++ : together[positions[i]]);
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
    const int factor = step.submesh(keys[i]).factor;
    const ReferenceCoefficients k = zoomed(keys[i].coefficients, factor);
    const double number = dominance(e, k);
    const bool may_close = keys[i].ending >= Ending::closure;
    const bool one_step = may_close && e.dim == 3 && !can_round(e, k);
    LevelKey open = keys[i];
    open.ending = std::min(open.ending, Ending::polynomial);
    if (may_close && number >= (one_step ? solid_closes_from : closes_from))
      result[i] = step.finest_level({e.shape, Ending::closure, 0, k});
    else if (one_step || number < resolved(open.ending))
      result[i] = step.finest_level({e.shape, open.ending, 0, k});
    else
      unresolved.push_back(finer_key(open, k));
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
    const ReferenceCoefficients k = cleaned(e, scaled(cell.coefficients, 1 / cell.scale()));
    Ending ending = Ending::polynomial;
    if (closes(cell.shape))
      ending = settings.closes_early ? Ending::early_closure : Ending::closure;
    else if (settings.full_depth || dominance(e, k) > ending_shows_below)
      ending = Ending::linear;
    keys.push_back({cell.shape, ending, settings.share_levels && can_round(e, k) ? 1 : 0, k});
  }
  return keys;
}
} // namespace bmz
