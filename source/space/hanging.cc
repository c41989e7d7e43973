#include <bmz/base/exchange.h>
#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/element.h>
#include <bmz/space/hanging.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_map>

namespace bmz
{
namespace
{
/// The vertices of an edge or a face in descending order, and -1 behind them.
using Corners = std::array<int, most_side_vertices>;
constexpr Corners no_corners = {-1, -1, -1, -1};

/// Finds the coarse edge or face in which a fine one lies: its corners are the fine one's, with
/// their masters in place of those that hang.
class CoarseParts
{
public:
  /// A cell, with one of its sides or functions.
  using Part = std::pair<int, int>;

  explicit CoarseParts(const LocalMesh &mesh)
      : mesh(mesh), hanging(mesh.vertices.size(), nullptr), is_master(mesh.vertices.size(), false)
  {
    for (const HangingVertex &entry : mesh.hanging_vertices)
    {
      hanging[entry.vertex] = &entry;
      for (const int master : entry.masters)
        is_master[master] = true;
    }
  }

  /// A vertex that does not hang is its own.
  Corners masters(const int vertex) const
  {
    Corners result = {vertex, -1, -1, -1};
    if (const HangingVertex *entry = hanging[vertex])
      std::copy(entry->masters.begin(), entry->masters.end(), result.begin());
    return result;
  }

  /// Takes note of a @p part with these of its cell's @p vertices, if it can be a coarse one.
  void offer(const Part &part, const std::vector<int> &vertices)
  {
    const int *of_cell = mesh.vertices_of(part.first);
    if (std::all_of(vertices.begin(), vertices.end(), [&](int v) { return is_master[of_cell[v]]; }))
      parts.try_emplace(corners(part.first, vertices), part);
  }

  /// Null unless the part with these of a @p cell's @p vertices hangs.
  const Part *around(const int cell, const std::vector<int> &vertices) const
  {
    const int *of_cell = mesh.vertices_of(cell);
    if (std::none_of(vertices.begin(), vertices.end(), [&](int v) { return hanging[of_cell[v]]; }))
      return nullptr;
    const auto found = parts.find(corners(cell, vertices));
    return found != parts.end() ? &found->second : nullptr;
  }

private:
  Corners corners(const int cell, const std::vector<int> &vertices) const
  {
    Corners all = no_corners;
    std::size_t n = 0;
    for (const int v : vertices)
      for (const int master : masters(mesh.vertices_of(cell)[v]))
        if (master >= 0 && std::find(all.begin(), all.end(), master) == all.end())
        {
          if (n == all.size())
            return no_corners;
          all[n++] = master;
        }
    std::sort(all.begin(), all.end(), std::greater());
    return all;
  }

  const LocalMesh &mesh;
  std::vector<const HangingVertex *> hanging;
  std::vector<bool> is_master;
  std::unordered_map<Corners, Part, boost::hash<Corners>> parts;
};

/// Only the owner of a vertex is sure to see its masters.
void center_vertices(GridView &view)
{
  LocalMesh &mesh = view.mesh;
  const std::vector<int> indices = vertex_unknowns(view.mesh, view.unknowns);
  for (int d = 0; d < mesh.dim; ++d)
  {
    Vector ways(view.unknowns.n_local(), 0.0);
    for (const auto &[vertex, masters] : mesh.hanging_vertices)
    {
      double way = 0;
      for (const int master : masters)
        way += mesh.vertices[master][d] - mesh.vertices[vertex][d];
      ways[indices[vertex]] = way / double(masters.size());
    }
    view.unknowns.update_ghosts(ways.data());
    for (std::size_t vertex = 0; vertex < indices.size(); ++vertex)
      mesh.vertices[vertex][d] += ways[indices[vertex]];
  }
}

void list_sides(LocalMesh &mesh)
{
  CoarseParts parts(mesh);
  std::vector<CoarseParts::Part> open;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int side = 0, n = mesh.reference(cell).n_sides(); side < n; ++side)
      if (mesh.neighbors_of(cell)[side] == LocalMesh::no_neighbor)
        parts.offer(open.emplace_back(cell, side), mesh.reference(cell).sides[side]);

  mesh.hanging_sides.clear();
  for (const auto &[cell, side] : open)
  {
    const std::vector<int> &fine = mesh.reference(cell).sides[side];
    const CoarseParts::Part *found = parts.around(cell, fine);
    if (found == nullptr)
      continue;
    const auto [other, other_side] = *found;
    const std::vector<int> &coarse = mesh.reference(other).sides[other_side];
    HangingSide entry{cell, side, other, other_side, true};
    for (std::size_t k = 0; k < fine.size(); ++k)
      for (const int master : parts.masters(mesh.vertices_of(cell)[fine[k]]))
        for (std::size_t l = 0; l < coarse.size(); ++l)
          entry.corners[k] |= mesh.vertices_of(other)[coarse[l]] == master ? 1U << l : 0;
    mesh.hanging_sides.push_back(entry);
    mesh.hanging_sides.push_back({other, other_side, cell, side, false, entry.corners});
  }
  const auto key = [](const HangingSide &entry)
  { return std::tie(entry.cell, entry.side, entry.corners); };
  std::sort(mesh.hanging_sides.begin(), mesh.hanging_sides.end(),
            [&](const HangingSide &a, const HangingSide &b) { return key(a) < key(b); });
  for (const HangingSide &entry : mesh.hanging_sides)
    mesh.cell_facings[entry.cell * mesh.sides_per_cell() + entry.side].hangs = true;
}

/// Finds the constraints whose masters the rank sees.
class ConstraintFinder
{
public:
  ConstraintFinder(const int bubbles_per_edge, const GridView &view)
      : bubbles_per_edge(bubbles_per_edge), mesh(view.mesh), unknowns(view.unknowns), parts(mesh),
        found(unknowns.n_local(), false)
  {
    const std::vector<int> indices = vertex_unknowns(view.mesh, view.unknowns);
    for (const auto &[vertex, masters] : mesh.hanging_vertices)
    {
      Constraint constraint{indices[vertex], static_cast<int>(masters.size())};
      for (int k = 0; k < constraint.size; ++k)
        constraint.masters[k] = indices[masters[k]];
      constraint.weights.fill(1.0 / constraint.size);
      add(constraint);
    }
    for_bubbles(
        [this](const int cell, const int f, const std::vector<int> &carrier) {
          parts.offer({cell, f}, carrier);
        });
    for_bubbles(
        [this](const int cell, const int f, const std::vector<int> &carrier)
        {
          if (const CoarseParts::Part *coarse = parts.around(cell, carrier))
            add(of_bubble(cell, f, coarse->first, coarse->second));
        });
  }

  std::vector<Constraint> constraints;

private:
  const Element &element_of(const int cell) const
  {
    return element(mesh.cells[cell].shape, bubbles_per_edge);
  }

  template <typename Visit>
  void for_bubbles(const Visit &visit) const
  {
    for (int cell = 0; bubbles_per_edge > 0 && cell < mesh.n_cells(); ++cell)
    {
      const Element &e = element_of(cell);
      for (int f = e.n_vertices; f < e.n_skeleton; ++f)
        visit(cell, f, e.carriers[f]);
    }
  }

  /// Of bubble @p f, which lies on the edge or face whose first bubble is the @p other cell's @p g.
  Constraint of_bubble(const int cell, const int f, const int other, const int g) const
  {
    const int *masters = unknowns.of(other) + g;
    if (bubbles_per_edge == 1)
      return {unknowns.of(cell)[f], 1, {masters[0]}, {1}};

    // Each of an edge's two coefficients is the trace's value a third of the way from its end.
    const int start = mesh.vertices_of(other)[element_of(other).carriers[g][0]];
    const auto way_to = [&](const int end)
    {
      const Corners corners =
          parts.masters(mesh.vertices_of(cell)[element_of(cell).carriers[f][end]]);
      return corners[1] >= 0 ? 0.5 : corners[0] == start ? 0.0 : 1.0;
    };
    const int near = element_of(cell).place_on_edge(f);
    const double fraction = 2 * way_to(near) + way_to(1 - near) - 1;
    return {unknowns.of(cell)[f], 2, {masters[0], masters[1]}, {1 - fraction, fraction}};
  }

  void add(const Constraint &constraint)
  {
    if (!found[constraint.index])
      constraints.push_back(constraint);
    found[constraint.index] = true;
  }

  int bubbles_per_edge;
  const LocalMesh &mesh;
  const Unknowns &unknowns;
  CoarseParts parts;
  std::vector<bool> found;
};

/// Adds the ghosts that hang on a cell out of sight, and numbers the constraints.
void complete_constraints(Unknowns &unknowns)
{
  Vector hang(unknowns.n_local(), 0.0);
  unknowns.constraint_numbers.assign(unknowns.n_local(), -1);
  for (std::size_t k = 0; k < unknowns.constraints.size(); ++k)
  {
    hang[unknowns.constraints[k].index] = 1;
    unknowns.constraint_numbers[unknowns.constraints[k].index] = static_cast<int>(k);
  }
  unknowns.update_ghosts(hang.data());
  for (int i = unknowns.n_owned; i < unknowns.n_local(); ++i)
    if (hang[i] != 0 && !unknowns.hangs(i))
    {
      unknowns.constraint_numbers[i] = static_cast<int>(unknowns.constraints.size());
      unknowns.constraints.push_back({i});
    }
}

/// A fine cell reaches the far end of the coarse edge beside it, whose owner may not see the cell.
/// So each such cell tells the owners what it couples.
std::vector<std::vector<int>> exchange_couplings(const GridView &view)
{
  const Unknowns &unknowns = view.unknowns;
  const std::vector<int> owners = unknowns.ghost_owners();
  // A list's size comes before it.
  std::vector<std::vector<int>> messages(n_ranks(unknowns.comm));
  for (int cell = 0; cell < view.mesh.n_owned; ++cell)
  {
    const std::vector<int> coupled = coupled_unknowns(unknowns, cell).value_or(std::vector<int>());
    std::set<int> ranks;
    for (const int i : coupled)
      if (i >= unknowns.n_owned)
        ranks.insert(owners[i - unknowns.n_owned]);
    for (const int rank : ranks)
    {
      messages[rank].push_back(static_cast<int>(coupled.size()));
      for (const int i : coupled)
        messages[rank].push_back(unknowns.global(i));
    }
  }
  const std::vector<int> received = exchange_lists(messages, unknowns.comm);
  std::vector<std::vector<int>> couplings;
  for (auto next = received.begin(); next != received.end(); next += 1 + *next)
    couplings.emplace_back(next + 1, next + 1 + *next);
  return couplings;
}
} // namespace

void settle_hanging_nodes(GridView &view)
{
  if (!view.mesh.is_adapted)
    return;
  center_vertices(view);
  list_sides(view.mesh);
}

void constrain_hanging_nodes(const int bubbles_per_edge, GridView &view)
{
  Unknowns &unknowns = view.unknowns;
  if (!view.mesh.is_adapted || !anywhere(!view.mesh.hanging_vertices.empty(), unknowns.comm))
    return;
  unknowns.constraints = ConstraintFinder(bubbles_per_edge, view).constraints;
  unknowns.any_hang = true;
  complete_constraints(unknowns);
  if (n_ranks(unknowns.comm) > 1)
  {
    std::vector<std::vector<int>> couplings = exchange_couplings(view);
    unknowns = with_far_couplings(std::move(unknowns), std::move(couplings));
  }
}

std::optional<std::vector<int>> coupled_unknowns(const Unknowns &unknowns, const int cell)
{
  const int *first = unknowns.of(cell);
  const int *last = std::find(first, first + unknowns.stride, -1);
  if (std::none_of(first, last, [&](const int i) { return unknowns.hangs(i); }))
    return std::nullopt;
  std::vector<int> coupled;
  coupled.reserve(unknowns.stride + 1);
  for (const int *i = first; i != last; ++i)
    unknowns.for_masters(*i,
                         [&coupled](const int master, double /*weight*/)
                         {
                           if (std::find(coupled.begin(), coupled.end(), master) == coupled.end())
                             coupled.push_back(master);
                         });
  return coupled;
}
} // namespace bmz
