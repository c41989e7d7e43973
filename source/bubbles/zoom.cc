#include <bmz/bubbles/edge_solution.h>
#include <bmz/bubbles/lanes.h>
#include <bmz/bubbles/zoom.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The rounding of shared levels doubles from tier to tier, since each level above damps its
/// effect. It is coarser in 3D, where there is one more component to tell apart. Triangles differ
/// in shape too, so their first subcells would gain nothing from it.
constexpr int last_tier = 6;
Coefficients rounded_for(const Element &e, const int tier, const Coefficients &k)
{
  if (tier == 0 || (tier == 2 && e.cell.simplex))
    return k;
  return rounded(e, k,
                 std::min(std::ldexp(e.dim == 2 ? 1.0 / 32 : 1.0 / 16, tier - 2),
                          e.cell.simplex ? 0.25 : 0.5));
}

/// Just below 1, so that round-off does not decide where a Péclet number is a power of the factor.
constexpr double resolved = 1 - 1e-7;

/// The indices of @p keys in groups of one shape and at most @p width(shape, count) members.
template <typename Width>
std::vector<std::vector<std::size_t>> groups_of(const std::vector<LevelKey> &keys, Width width)
{
  std::map<Shape, std::vector<std::size_t>> by_shape;
  for (std::size_t i = 0; i < keys.size(); ++i)
    by_shape[keys[i].shape].push_back(i);
  std::vector<std::vector<std::size_t>> groups;
  for (const auto &[shape, members] : by_shape)
  {
    // The last group repeats a member to fill its lanes.
    const std::size_t size = width(shape, members.size());
    for (std::size_t first = 0; first < members.size(); first += size)
    {
      groups.emplace_back();
      for (std::size_t i = first; i < first + size; ++i)
        groups.back().push_back(members[std::min(i, members.size() - 1)]);
    }
  }
  return groups;
}

void load(Batch &batch, const int lane, const LevelKey &key, const Level &finer, const int factor)
{
  batch.set(lane, zoomed(key.coefficients, factor), finer);
}
} // namespace

Zoom::Zoom(const ZoomOptions &options) : settings(options), lanes(widest_lanes()) {}

std::vector<Bubbles> Zoom::mirrored(const std::vector<ZoomCell> &cells)
{
  std::vector<Bubbles> bubbles(cells.size());
  std::vector<LevelKey> keys;
  for (std::size_t i = 0; i < cells.size(); ++i)
    keys.push_back(key_of(cells[i], bubbles[i].scale));
  const std::vector<LevelPointer> found = levels(keys, true);
  for (std::size_t i = 0; i < cells.size(); ++i)
    bubbles[i].level = found[i];
  return bubbles;
}

/// The recursion, the paper's Algorithm 2: a level is one step up from the next finer level.
std::vector<LevelPointer> Zoom::levels(const std::vector<LevelKey> &keys, const bool keep)
{
  std::vector<LevelPointer> result(keys.size());
  std::vector<LevelKey> missing;
  std::vector<std::size_t> source(keys.size());
  std::unordered_map<LevelKey, std::size_t, LevelKeyHash> positions;
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (const auto entry = known.find(keys[i]); entry != known.end())
      result[i] = entry->second;
    else if ((source[i] = positions.emplace(keys[i], missing.size()).first->second) ==
             missing.size())
      missing.push_back(keys[i]);
  if (missing.empty())
    return result;

  const std::vector<LevelPointer> made = step(missing, finer_levels(missing, false));

  for (const LevelPointer &level : made)
    if (keep || level->key.tier > 0)
      remember(level);
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (!result[i])
      result[i] = made[source[i]];
  return result;
}

/// The levels of the subcells. The zoom ends at subcells on which plain Galerkin will do.
std::vector<LevelPointer> Zoom::finer_levels(const std::vector<LevelKey> &keys, const bool keep)
{
  std::vector<LevelPointer> result(keys.size());
  std::vector<LevelKey> unresolved;
  for (std::size_t i = 0; i < keys.size(); ++i)
  {
    const Element &e = submesh(keys[i].shape).element;
    const Coefficients k = zoomed(keys[i].coefficients, settings.factor);
    const int tier = keys[i].tier == 0 ? 0 : std::min(keys[i].tier + 1, last_tier);
    if (dominance(e, k) < resolved)
      result[i] = plain_level(e.shape);
    else
      unresolved.push_back({e.shape, tier, rounded_for(e, tier, k)});
  }
  const std::vector<LevelPointer> found = levels(unresolved, keep);
  auto next = found.begin();
  for (LevelPointer &level : result)
    if (!level)
      level = *next++;
  return result;
}

std::vector<LevelPointer> Zoom::step(const std::vector<LevelKey> &keys,
                                     const std::vector<LevelPointer> &finer)
{
  std::vector<LevelPointer> result(keys.size());
  for (const auto &group : groups_of(keys, [this](Shape s, auto n) { return width_for(s, n); }))
  {
    const Shape shape = keys[group[0]].shape;
    const int width = static_cast<int>(group.size());
    Batch &work = batch(shape, width, submesh(shape).n_kinds);
    for (int lane = 0; lane < width; ++lane)
      load(work, lane, keys[group[lane]], *finer[group[lane]], settings.factor);
    work.eliminate();
    if (settings.edge_solutions)
      for (int lane = 0; lane < width; ++lane)
        set_edge_solutions(work, lane, keys[group[lane]], !finer[group[lane]]->plain);
    else
      work.solve_mirrored_patches();
    work.finish();
    for (int lane = 0; lane < width; ++lane)
      result[group[lane]] = take_level(work, lane, keys[group[lane]], finer[group[lane]]);
  }
  computed += keys.size();
  return result;
}

std::vector<Bubbles> Zoom::exact(const std::vector<ZoomCell> &cells, const std::size_t n_wanted)
{
  std::vector<Bubbles> bubbles(cells.size());
  std::vector<LevelKey> keys;
  for (std::size_t i = 0; i < cells.size(); ++i)
    keys.push_back(key_of(cells[i], bubbles[i].scale));
  const std::vector<LevelPointer> finer = finer_levels(keys, true);

  // Neighbours read each other's lanes, so all batches have one width.
  const int width = width_for(Shape::quadrilateral, cells.size());
  const auto groups = groups_of(keys, [width](Shape, auto) { return width; });
  std::vector<std::size_t> slots;
  slots.reserve(groups.size());
  std::map<Shape, std::size_t> n_slots;
  for (const auto &group : groups)
    slots.push_back(n_slots[keys[group[0]].shape]++);
  for (const auto &[shape, n] : n_slots)
    batch(shape, width, 1).reserve_slots(n);
  const auto batch_of = [&](const std::size_t g) -> Batch &
  {
    Batch &work = batch(keys[groups[g][0]].shape, width, 1);
    work.select_slot(slots[g]);
    return work;
  };

  std::vector<std::array<const double *, 4>> equations(cells.size());
  for (std::size_t g = 0; g < groups.size(); ++g)
  {
    Batch &work = batch_of(g);
    for (int lane = 0; lane < width; ++lane)
    {
      const std::size_t i = groups[g][lane];
      load(work, lane, keys[i], *finer[i], settings.factor);
      work.weigh(lane, bubbles[i].scale, cells[i].volume);
      for (int side = 0; side < reference_cell(cells[i].shape).n_sides(); ++side)
        equations[i][side] = work.side_equations(lane, side);
    }
    work.eliminate();
    work.write_sides();
  }

  for (std::size_t g = 0; g < groups.size(); ++g)
  {
    if (groups[g][0] >= n_wanted)
      continue;
    Batch &work = batch_of(g);
    for (int lane = 0; lane < width; ++lane)
    {
      const ZoomCell &cell = cells[groups[g][lane]];
      for (int side = 0; side < reference_cell(cell.shape).n_sides(); ++side)
      {
        const auto [other, other_side, reversed] = cell.neighbors[side];
        work.join(lane, side, {other < 0 ? nullptr : equations[other][other_side], reversed});
      }
    }
    work.solve_exact_patches();
    work.finish();
    for (int lane = 0; lane < width; ++lane)
      if (const std::size_t i = groups[g][lane]; i < n_wanted)
        bubbles[i].level = take_level(work, lane, keys[i], finer[i]);
  }
  bubbles.resize(n_wanted);
  return bubbles;
}

void Zoom::set_edge_solutions(Batch &batch, const int lane, const LevelKey &key,
                              const bool with_bubbles)
{
  const Submesh &mesh = submesh(key.shape);
  const Element &e = mesh.element;
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
  {
    EdgeNumbers numbers = edge_numbers(e, key.coefficients, e.carriers[f][0], e.carriers[f][1]);
    for (int kind = 0; kind < mesh.n_kinds; ++kind, numbers.peclet = -numbers.peclet)
      batch.set_trace(lane, kind, f, edge_solution(numbers, mesh.factor, with_bubbles));
  }
}

LevelPointer Zoom::take_level(const Batch &batch, const int lane, const LevelKey &key,
                              const LevelPointer &finer) const
{
  auto level = std::make_shared<Level>();
  level->key = key;
  level->matrices = batch.level(lane);
  if (settings.with_lifts)
  {
    level->lift = batch.lift(lane);
    level->finer = finer;
  }
  return level;
}

LevelKey Zoom::key_of(const ZoomCell &cell, double &scale) const
{
  const Element &e = element(cell.shape, settings.bubbles_per_edge);
  scale = diffusion_scale(e, cell.coefficients);
  const Coefficients k = cleaned(scaled(cell.coefficients, 1 / scale));
  return {cell.shape, settings.share_levels && can_round(e, k) ? 1 : 0, k};
}

/// A huge diagonal holds the bubbles at zero, so that cells of any depth can share a batch.
LevelPointer Zoom::plain_level(const Shape shape)
{
  LevelPointer &stored = plain_levels[shape];
  if (stored)
    return stored;
  const Submesh &mesh = submesh(shape);
  const Element &e = mesh.element;
  const LevelLayout layout(e, settings.with_mass);
  std::vector<double> one(layout.size, 0.0);
  for (int i = 0; i < e.n_bubbles; ++i)
    one[i * e.n_bubbles + i] = 1e40;
  const int corners = 1 << (e.dim - 1);
  for (int side = 0; side < e.cell.n_sides(); ++side)
    for (int i = 0; i < corners * corners; ++i)
      one[layout.sides + (side * e.n_per_side + i / corners) * e.n_per_side + i % corners] =
          e.side_mass[i];

  auto level = std::make_shared<Level>();
  level->key.shape = shape;
  level->plain = true;
  for (int kind = 0; kind < mesh.n_kinds; ++kind)
    level->matrices.insert(level->matrices.end(), one.begin(), one.end());
  return stored = level;
}

std::vector<Jet> Zoom::evaluate(const Level &level, const Point &point, const int kind)
{
  const Submesh &mesh = submesh(level.key.shape);
  const Element &e = mesh.element;
  std::vector<Jet> jets(e.n_functions);
  for (int v = 0; v < e.n_vertices; ++v)
    jets[v] = {e.cell.value(v, point), e.cell.gradient(v, point)};
  if (level.plain)
    return jets;

  const auto [subcell, inner] = mesh.locate(point);
  const int turn = mesh.subcells[subcell].kind;
  const std::vector<Jet> fine = evaluate(*level.finer, inner, kind ^ turn);
  const double stretch = turn == 0 ? mesh.factor : -mesh.factor;
  const int *unknowns = mesh.unknowns_of(subcell);
  for (int j = 0; j < e.n_bubbles; ++j)
  {
    const double *lift = &level.lift[std::size_t(kind * e.n_bubbles + j) * mesh.n_unknowns];
    Jet sum;
    for (int f = 0; f < e.n_functions; ++f)
    {
      sum.value += lift[unknowns[f]] * fine[f].value;
      for (int d = 0; d < 3; ++d)
        sum.gradient[d] += lift[unknowns[f]] * stretch * fine[f].gradient[d];
    }
    jets[e.n_vertices + j] = sum;
  }
  return jets;
}

void Zoom::remember(const LevelPointer &level)
{
  // Levels that are alive only through this one count too.
  std::size_t bytes = 0;
  for (const Level *l = level.get(); l != nullptr; l = l->key.tier > 0 ? nullptr : l->finer.get())
    bytes += 2 * sizeof(Level) + (l->matrices.size() + l->lift.size()) * sizeof(double);
  if (known_bytes + bytes > settings.cache_bytes)
  {
    known.clear();
    known_bytes = 0;
  }
  if (bytes <= settings.cache_bytes && known.emplace(level->key, level).second)
    known_bytes += bytes;
}

const Submesh &Zoom::submesh(const Shape shape)
{
  return submeshes.try_emplace(shape, element(shape, settings.bubbles_per_edge), settings.factor)
      .first->second;
}

/// Lanes pay from a few cells on, as long as a batch stays of modest size.
int Zoom::width_for(const Shape shape, const std::size_t n_cells)
{
  constexpr std::size_t largest_lane = std::size_t{1} << 20U;
  return n_cells < 3 || Batch::lane_size(submesh(shape)) > largest_lane ? 1 : lanes;
}

Batch &Zoom::batch(const Shape shape, const int width, const int n_parents)
{
  return batches
      .try_emplace({shape, width, n_parents}, submesh(shape), width, n_parents, settings.with_mass,
                   settings.with_lifts)
      .first->second;
}
} // namespace bmz
