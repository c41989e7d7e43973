#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/wall_layers/columns.h>

#include "rims.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
template <typename T>
void insert_copies(std::vector<T> &values, const std::size_t position, const std::size_t n,
                   const T &value)
{
  values.insert(values.begin() + std::ptrdiff_t(position), n, value);
}

/// The wall distance of node @p k under a vertex that has moved by @p top. The nodes are
/// parallel to the wall, as a flow along it needs them, unless a low top presses them down.
double node_distance(const LayerDistances &distances, const int k, const double top)
{
  constexpr double least_ratio = 1.15;
  return std::min(distances[k], top / std::pow(least_ratio, k));
}

/// One call of add_columns(), step by step.
class ColumnBuilder
{
public:
  ColumnBuilder(const std::vector<Column> &columns, const int bubbles_per_edge, GridView &view,
                std::vector<SpaceFace> &faces)
      : columns(columns), mesh(view.mesh), unknowns(view.unknowns), faces(faces),
        patterns(bubbles_per_edge)
  {
    for (std::size_t f = 0; f < faces.size(); ++f)
    {
      pattern_of.push_back(&patterns.on(mesh, faces[f]));
      if (columns[f].depth() > 0)
        walls.push_back(f);
    }
    rims = find_rims(view, faces, columns, pattern_of);
  }

  void build(const Shifts &shifts, std::vector<Shifts> &later_shifts)
  {
    const int n_owned = number_unknowns();
    make_room();
    for (Shifts &later : later_shifts)
      shift_hanging_rims(later);
    add_vertices(shifts, later_shifts);
    add_hanging_vertices();
    add_cells();
    for (const auto &[leader, follower] : rims)
    {
      close_flank(leader, follower);
      close_flank(follower, leader);
    }

    for (const std::size_t f : walls)
    {
      faces[f].cell = cell_at(f, 0, pattern_of[f]->wall);
      faces[f].side = pattern_of[f]->wall.side;
    }
    std::stable_sort(faces.begin(), faces.end(),
                     [](const SpaceFace &a, const SpaceFace &b) { return a.cell < b.cell; });
    mesh.boundary.assign(faces.begin(), faces.end());
    unknowns = make_unknowns(std::move(unknowns.of_cells), unknowns.stride, n_owned, unknowns.comm);
  }

private:
  int n_cells(const std::size_t f) const { return columns[f].depth() * pattern_of[f]->n_cells(); }
  int cell_at(const std::size_t f, const int layer, const ColumnPattern::Side &side) const
  {
    return first_cells[f] + layer * pattern_of[f]->n_cells() + side.cell;
  }

  /// Puts global indices into the cells, with a gap behind each unknown of a wall, and returns how
  /// many the rank will own.
  int number_unknowns()
  {
    std::vector<int> gaps(unknowns.n_local(), 0);
    bool flanks_have_stacks = false;
    for (const std::size_t f : walls)
      for (const auto &cell : pattern_of[f]->cells)
        for (const auto &[source, slot, per_layer] : cell)
          if (source < ColumnPattern::on_flank)
            gaps[unknowns.of(faces[f].cell)[source]] = columns[f].depth() * per_layer;
          else
            flanks_have_stacks = true;

    // The stack of a flank lies behind that of the face which leads its rim.
    flanks_have_stacks = anywhere(flanks_have_stacks, unknowns.comm);
    std::vector<int> offsets;
    if (flanks_have_stacks)
      for (const auto &[leader, follower] : rims)
      {
        int &gap = gaps[face_unknown(leader.face)];
        offsets.push_back(std::exchange(gap, gap + 2 * columns[leader.face].depth()));
      }

    std::vector<int> numbers(unknowns.n_owned);
    int n_owned = 0;
    for (int i = 0; i < unknowns.n_owned; ++i)
    {
      numbers[i] = n_owned;
      n_owned += 1 + gaps[i];
    }
    const std::vector<int> global = global_numbers(unknowns, numbers.data(), n_owned);
    if (flanks_have_stacks)
      share_flank_stacks(offsets, global);
    for (int &index : unknowns.of_cells)
      if (index >= 0)
        index = global[index];
    return n_owned;
  }

  int face_unknown(const std::size_t f) const
  {
    return unknowns.of(faces[f].cell)[mesh.reference(faces[f].cell).n_vertices() + faces[f].side];
  }

  /// Only a face's owner is sure to see all its rims. The leaders tell their stacks first, and then
  /// the followers.
  void share_flank_stacks(const std::vector<int> &offsets, const std::vector<int> &global)
  {
    std::vector<Vector> starts(3, Vector(unknowns.n_local(), 0.0));
    const auto start = [&](const RimOfFace &rim) -> double &
    { return starts[rim.flank][face_unknown(rim.face)]; };
    for (const int turn : {0, 1})
    {
      for (std::size_t r = 0; r < rims.size(); ++r)
        start(rims[r][turn]) =
            turn == 0 ? global[face_unknown(rims[r][0].face)] + offsets[r] : start(rims[r][0]);
      for (Vector &of_flank : starts)
        unknowns.update_ghosts(of_flank.data());
    }
    flank_stacks.resize(faces.size());
    for (const std::size_t f : walls)
      for (int flank = 0; flank < 3; ++flank)
        flank_stacks[f][flank] = static_cast<int>(start({f, flank}));
  }

  /// Opens the arrays for the new cells: the own behind the own, and the ghosts at the end.
  void make_room()
  {
    const int n_owned = mesh.n_owned;
    const int n_old = mesh.n_cells();
    int next = n_owned;
    first_cells.resize(faces.size());
    for (const bool own : {true, false})
    {
      for (const std::size_t f : walls)
        if ((faces[f].cell < n_owned) == own)
          first_cells[f] = std::exchange(next, next + n_cells(f));
      if (own)
        mesh.n_owned = std::exchange(next, next + n_old - n_owned);
    }
    const int n_new_owned = mesh.n_owned - n_owned;
    for (int &neighbor : mesh.cell_neighbors)
      neighbor += neighbor >= n_owned ? n_new_owned : 0;
    for (SpaceFace &face : faces)
      face.cell += face.cell >= n_owned ? n_new_owned : 0;

    // A mesh of triangles gains its first quadrilaterals here.
    int stride = unknowns.stride;
    for (const std::size_t f : walls)
      stride = std::max(stride, static_cast<int>(pattern_of[f]->cells[0].size()));
    stride = static_cast<int>(maximum(stride, unknowns.comm));
    if (stride > unknowns.stride)
    {
      std::vector<int> wider(std::size_t(n_old) * stride, -1);
      for (int cell = 0; cell < n_old; ++cell)
        std::copy_n(unknowns.of(cell), unknowns.stride, &wider[std::size_t(cell) * stride]);
      unknowns.of_cells = std::move(wider);
      unknowns.stride = stride;
    }
    const auto open = [&](auto &values, const std::size_t per_cell, const auto &blank)
    {
      values.reserve(next * per_cell);
      insert_copies(values, n_owned * per_cell, n_new_owned * per_cell, blank);
      values.resize(next * per_cell, blank);
    };
    open(mesh.cells, 1, Cell());
    open(mesh.cell_vertices, mesh.vertices_per_cell(), -1);
    open(mesh.cell_neighbors, mesh.sides_per_cell(), LocalMesh::no_neighbor);
    open(mesh.cell_facings, mesh.sides_per_cell(), Facing());
    open(unknowns.of_cells, stride, -1);
  }

  /// A vertex that hangs on the rim of a @p later wall becomes a corner of that wall's new faces.
  /// It takes a master's shift, and is put between its masters in the end.
  void shift_hanging_rims(Shifts &later) const
  {
    const auto is_shifted = [&later](const int vertex) { return later.count(vertex) > 0; };
    for (const auto &[vertex, masters] : mesh.hanging_vertices)
      if (!mesh.has_open_rims && std::all_of(masters.begin(), masters.end(), is_shifted))
        later.try_emplace(vertex, later.at(masters[0]));
  }

  /// Each vertex of a wall goes to the top of its column, and leaves a copy at the foot.
  void add_vertices(const Shifts &shifts, std::vector<Shifts> &later_shifts)
  {
    for (const std::size_t f : walls)
      for (const int corner : mesh.reference(faces[f].cell).sides[faces[f].side])
      {
        const int vertex = mesh.vertices_of(faces[f].cell)[corner];
        if (!feet.emplace(vertex, static_cast<int>(mesh.vertices.size())).second)
          continue;
        for (int layer = 0; layer < columns[f].depth(); ++layer)
        {
          const Shift &shift = shifts.at(vertex);
          const double distance =
              layer > 0
                  ? node_distance(*columns[f].distances, columns[f].depth() - layer, shift.distance)
                  : 0;
          for (Shifts &later : later_shifts)
            if (later.count(vertex) > 0)
              later[static_cast<int>(mesh.vertices.size())] = later[vertex];
          mesh.in_layers.push_back(layer > 0 || mesh.in_layers[vertex]);
          mesh.vertices.push_back(sum(mesh.vertices[vertex], scaled(shift.direction, distance)));
        }
      }
    for (const auto &[vertex, shift] : shifts)
    {
      mesh.vertices[vertex] = sum(mesh.vertices[vertex], shift.vector());
      mesh.in_layers[vertex] = true;
    }
  }

  /// The vertices under one that hangs on a wall hang on those under its masters.
  void add_hanging_vertices()
  {
    std::map<int, int> depths;
    for (std::size_t k = 0; mesh.is_adapted && k < walls.size(); ++k)
    {
      const SpaceFace &face = faces[walls[k]];
      for (const int corner : mesh.reference(face.cell).sides[face.side])
        depths[mesh.vertices_of(face.cell)[corner]] = columns[walls[k]].depth();
    }
    const auto on_wall = [&depths](const int vertex) { return depths.count(vertex) > 0; };
    for (const auto &[vertex, masters] : std::vector(mesh.hanging_vertices))
      if (on_wall(vertex) && std::all_of(masters.begin(), masters.end(), on_wall))
        for (int layer = 0; layer < depths[vertex]; ++layer)
        {
          HangingVertex &entry = mesh.hanging_vertices.emplace_back();
          entry.vertex = feet.at(vertex) + layer;
          for (const int master : masters)
            entry.masters.push_back(feet.at(master) + layer);
        }
  }

  /// The id of each column's first cell, by the id of its face. No partition enters it.
  std::map<std::uint64_t, std::uint32_t> number_cells()
  {
    std::vector<std::array<std::uint64_t, 2>> own;
    for (const std::size_t f : walls)
      if (faces[f].cell < mesh.n_owned)
        own.push_back({mesh.side_id(faces[f].cell, faces[f].side), std::uint64_t(n_cells(f))});
    std::vector<std::array<std::uint64_t, 2>> all = gather_lists(own, unknowns.comm);
    std::sort(all.begin(), all.end());
    std::map<std::uint64_t, std::uint32_t> ids;
    for (const auto &[key, count] : all)
    {
      ids.emplace_hint(ids.end(), key, mesh.n_global_cells);
      mesh.n_global_cells += count;
      mesh.n_layer_cells += count;
    }
    return ids;
  }

  /// Gives a new @p cell in a @p layer of the column on face @p f its vertices and unknowns.
  void fill_cell(const std::size_t f, const int layer, const int cell,
                 const std::vector<ColumnPattern::Function> &functions)
  {
    const int parent = faces[f].cell;
    for (std::size_t k = 0; k < functions.size(); ++k)
    {
      const auto [source, slot, per_layer] = functions[k];
      const int base = source < ColumnPattern::on_flank
                           ? unknowns.of(parent)[source]
                           : flank_stacks[f][source - ColumnPattern::on_flank];
      const bool on_parent = layer * per_layer + slot == columns[f].depth() * per_layer;
      unknowns.of_cells[std::size_t(cell) * unknowns.stride + k] =
          base + (on_parent ? 0 : 1 + layer * per_layer + slot);
      if (static_cast<int>(k) < mesh.reference(cell).n_vertices())
      {
        const int vertex = mesh.vertices_of(parent)[source];
        mesh.cell_vertices[cell * mesh.vertices_per_cell() + k] =
            on_parent ? vertex : feet.at(vertex) + layer + slot / per_layer;
      }
    }
  }

  void add_cells()
  {
    const std::map<std::uint64_t, std::uint32_t> ids = number_cells();
    for (const std::size_t f : walls)
    {
      const ColumnPattern &pattern = *pattern_of[f];
      for (int k = 0; k < n_cells(f); ++k)
      {
        Cell &entry = mesh.cells[first_cells[f] + k] = mesh.cells[faces[f].cell];
        entry.id = ids.at(mesh.side_id(faces[f].cell, faces[f].side)) + k;
        entry.shape = pattern.shape;
        if (columns[f].follows_wall)
          entry.curved_side = static_cast<std::int8_t>(pattern.wall.side);
        if (columns[f].facet >= 0)
          entry.facet = columns[f].facet;
        fill_cell(f, k / pattern.n_cells(), first_cells[f] + k,
                  pattern.cells[k % pattern.n_cells()]);
      }
      for (int layer = 0; layer < columns[f].depth(); ++layer)
      {
        for (const auto &[a, b] : pattern.joints)
          mesh.join(cell_at(f, layer, a), a.side, cell_at(f, layer, b), b.side, false);
        const bool last = layer + 1 == columns[f].depth();
        mesh.join(cell_at(f, layer, pattern.top), pattern.top.side,
                  last ? faces[f].cell : cell_at(f, layer + 1, pattern.wall),
                  last ? faces[f].side : pattern.wall.side, false);
      }
    }
  }

  /// A column's flank meets the next column, or becomes a piece of the @p other face's boundary.
  void close_flank(const RimOfFace &own, const RimOfFace &other)
  {
    const bool reversed = pattern_of[own.face]->rises != pattern_of[other.face]->rises;
    const auto &sides = pattern_of[own.face]->flanks[own.flank].sides;
    const auto &opposite = pattern_of[other.face]->flanks[other.flank].sides;
    for (int layer = 0; layer < columns[own.face].depth(); ++layer)
      for (std::size_t k = 0; k < sides.size(); ++k)
        if (columns[other.face].depth() > 0)
          mesh.join(cell_at(own.face, layer, sides[k]), sides[k].side,
                    cell_at(other.face, layer, opposite[k]), opposite[k].side, reversed);
        else
        {
          SpaceFace piece = faces[other.face];
          piece.cell = cell_at(own.face, layer, sides[k]);
          piece.side = sides[k].side;
          faces.push_back(piece);
        }
  }

  const std::vector<Column> &columns;
  LocalMesh &mesh;
  Unknowns &unknowns;
  std::vector<SpaceFace> &faces;
  ColumnPatterns patterns;

  std::vector<Rim> rims;
  /// The faces that get a column.
  std::vector<std::size_t> walls;
  /// For each face.
  std::vector<const ColumnPattern *> pattern_of;
  std::vector<int> first_cells;
  /// The global index before each flank's stack, if the flanks have their own.
  std::vector<std::array<int, 3>> flank_stacks;
  /// The first new vertex under each vertex of a wall.
  std::map<int, int> feet;
};
} // namespace

void add_columns(const std::vector<Column> &columns, const Shifts &shifts,
                 const int bubbles_per_edge, GridView &view, std::vector<SpaceFace> &faces,
                 std::vector<Shifts> &later_shifts)
{
  ColumnBuilder(columns, bubbles_per_edge, view, faces).build(shifts, later_shifts);
}
} // namespace bmz
