#include <bmz/bubbles/closure.h>
#include <bmz/bubbles/edge_solution.h>
#include <bmz/bubbles/lanes.h>
#include <bmz/bubbles/polynomial_bubbles.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/bubbles/zoom_step.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// What the lanes of a batch must have in common.
struct Layout
{
  Shape shape;
  unsigned thin;
  bool coarse;

  explicit Layout(const LevelKey &key)
      : shape(key.shape), thin(thin_directions(element(key.shape, 1), key.coefficients)),
        coarse(key.coarse)
  {
  }

  bool operator<(const Layout &other) const
  {
    return std::tie(shape, thin, coarse) < std::tie(other.shape, other.thin, other.coarse);
  }
};

/// The indices of @p keys in groups of one layout and at most @p width(layout, count) members.
template <typename Width>
std::vector<std::vector<std::size_t>> groups_of(const std::vector<LevelKey> &keys, Width width)
{
  std::map<Layout, std::vector<std::size_t>> by_layout;
  for (std::size_t i = 0; i < keys.size(); ++i)
    by_layout[Layout(keys[i])].push_back(i);
  std::vector<std::vector<std::size_t>> groups;
  for (const auto &[layout, members] : by_layout)
  {
    // The last group repeats a member to fill its lanes.
    const std::size_t size = width(layout, members.size());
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

ZoomStep::ZoomStep(const ZoomOptions &options) : settings(options), lanes(widest_lanes()) {}

ZoomStep::Levels ZoomStep::mirrored(const Keys &keys, const Levels &finer)
{
  Levels result(keys.size());
  const auto width_of = [this](const Layout &layout, const std::size_t n)
  { return width_for(submesh(layout.shape, layout.coarse), n); };
  for (const auto &group : groups_of(keys, width_of))
  {
    const Layout layout(keys[group[0]]);
    const Submesh &mesh = submesh(layout.shape, layout.coarse);
    const int width = static_cast<int>(group.size());
    Batch &work = batch(mesh, width, mesh.n_kinds);
    for (int lane = 0; lane < width; ++lane)
      load(work, lane, keys[group[lane]], *finer[group[lane]], mesh.factor);
    work.eliminate();
    if (settings.edge_solutions)
      for (int lane = 0; lane < width; ++lane)
        set_edge_solutions(work, lane, keys[group[lane]], finer[group[lane]]->has_bubbles());
    else
      work.solve_mirrored_patches(layout.thin);
    work.finish();
    for (int lane = 0; lane < width; ++lane)
      result[group[lane]] = take_level(work, lane, keys[group[lane]], finer[group[lane]]);
  }
  return result;
}

ZoomStep::Levels ZoomStep::exact(const Keys &keys, const Levels &finer,
                                 const std::vector<ZoomCell> &cells, const std::size_t n_wanted)
{
  // Neighbours read each other's lanes, so all batches have one width.
  int width = lanes;
  const bool coarse = !keys.empty() && keys[0].coarse;
  for (const Shape shape : all_shapes)
    if (std::any_of(keys.begin(), keys.end(),
                    [shape](const LevelKey &key) { return key.shape == shape; }))
      width = std::min(width, width_for(submesh(shape, coarse), cells.size()));
  const auto groups = groups_of(keys, [width](const Layout &, auto) { return width; });
  std::vector<std::size_t> slots;
  slots.reserve(groups.size());
  std::map<Shape, std::size_t> n_slots;
  for (const auto &group : groups)
    slots.push_back(n_slots[keys[group[0]].shape]++);
  for (const auto &[shape, n] : n_slots)
    batch(submesh(shape, coarse), width, 1).reserve_slots(n);
  const auto batch_of = [&](const std::size_t g) -> Batch &
  {
    Batch &work = batch(submesh(keys[groups[g][0]].shape, coarse), width, 1);
    work.select_slot(slots[g]);
    return work;
  };

  std::vector<std::array<const double *, most_exact_patches>> equations(cells.size());
  for (std::size_t g = 0; g < groups.size(); ++g)
  {
    Batch &work = batch_of(g);
    for (int lane = 0; lane < width; ++lane)
    {
      const std::size_t i = groups[g][lane];
      load(work, lane, keys[i], *finer[i], work.submesh.factor);
      work.weigh(lane, cells[i].scale(), cells[i].volume);
      for (int side = 0; side < reference_cell(cells[i].shape).n_sides(); ++side)
        equations[i][side] = work.side_equations(lane, side);
    }
    work.eliminate();
    work.write_sides();
  }

  Levels result(n_wanted);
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
        result[i] = take_level(work, lane, keys[i], finer[i]);
  }
  return result;
}

void ZoomStep::set_edge_solutions(Batch &batch, const int lane, const LevelKey &key,
                                  const bool with_bubbles)
{
  const Submesh &mesh = batch.submesh;
  const Element &e = mesh.element;
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
  {
    EdgeNumbers numbers = edge_numbers(e, key.coefficients, e.carriers[f][0], e.carriers[f][1]);
    for (int kind = 0; kind < mesh.n_kinds; ++kind, numbers.peclet = -numbers.peclet)
      batch.set_trace(lane, kind, f, edge_solution(numbers, mesh.factor, with_bubbles));
  }
}

LevelPointer ZoomStep::take_level(const Batch &batch, const int lane, const LevelKey &key,
                                  const LevelPointer &finer) const
{
  auto level = std::make_shared<Level>();
  level->key = key;
  level->matrices = batch.level(lane);
  if (settings.with_lifts)
  {
    level->lift = batch.lift(lane);
    level->submesh = &batch.submesh;
    level->finer = finer;
  }
  return level;
}

LevelPointer ZoomStep::finest_level(const LevelKey &key)
{
  if (key.ending == Ending::linear)
    return linear_level(key.shape);
  auto level = std::make_shared<Level>();
  level->key = key;
  level->is_finest = true;
  level->matrices = key.ending == Ending::closure
                        ? closure(key.shape).matrices(key.coefficients, settings.with_mass)
                        : polynomial_bubbles(element(key.shape, settings.bubbles_per_edge))
                              .matrices(key.coefficients, settings.with_mass);
  return level;
}

LevelPointer ZoomStep::closed_level(const LevelKey &key) const
{
  auto level = std::make_shared<Level>();
  level->key = key;
  level->is_finest = true;
  level->matrices = closure(key.shape).cell_matrices(key.coefficients, settings.with_mass);
  return level;
}

/// A huge diagonal holds the bubbles at zero, so that cells of any depth can share a batch.
LevelPointer ZoomStep::linear_level(const Shape shape)
{
  constexpr double penalty = 1e40;
  LevelPointer &stored = linear_levels[shape];
  if (stored)
    return stored;
  const Submesh &mesh = submesh(shape, false);
  const Element &e = mesh.element;
  const LevelLayout layout(e, settings.with_mass);
  std::vector<double> one(layout.size, 0.0);
  for (int i = 0; i < e.n_bubbles; ++i)
    one[i * e.n_bubbles + i] = penalty;
  const int corners = e.n_side_vertices;
  for (int side = 0; side < e.cell.n_sides(); ++side)
    for (int i = 0; i < corners * corners; ++i)
      one[layout.sides + (side * e.n_per_side + i / corners) * e.n_per_side + i % corners] =
          e.side_mass[i];

  auto level = std::make_shared<Level>();
  level->key.shape = shape;
  level->is_finest = true;
  for (int kind = 0; kind < mesh.n_kinds; ++kind)
    level->matrices.insert(level->matrices.end(), one.begin(), one.end());
  return stored = level;
}

const Submesh &ZoomStep::submesh(const Shape shape, const bool coarse)
{
  const int factor = settings.factor - (coarse ? 1 : 0);
  return submeshes.try_emplace({shape, coarse}, element(shape, settings.bubbles_per_edge), factor)
      .first->second;
}

/// Lanes pay from a few cells on, as long as a batch stays of modest size.
int ZoomStep::width_for(const Submesh &mesh, const std::size_t n_cells)
{
  constexpr std::size_t largest_lane = std::size_t{1} << 20U;
  return n_cells < 3 || Batch::lane_size(mesh) > largest_lane ? 1 : lanes;
}

Batch &ZoomStep::batch(const Submesh &mesh, const int width, const int n_parents)
{
  return batches
      .try_emplace({&mesh, width, n_parents}, mesh, width, n_parents, settings.with_mass,
                   settings.with_lifts)
      .first->second;
}
} // namespace bmz
