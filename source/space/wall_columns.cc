#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/space/wall_columns.h>

#include "column_pattern.h"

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

/// The distance of a ladder's rung @p k under a vertex that has moved by @p top. The rungs are
/// parallel to the wall, as a flow along it needs them, unless a low top presses them down.
double rung(const Ladder &ladder, const int k, const double top)
{
  constexpr double least_ratio = 1.15;
  return std::min(ladder[k], top / std::pow(least_ratio, k));
}

/// One call of add_columns(), step by step.
class ColumnBuilder
{
public:
  ColumnBuilder(const std::vector<Column> &columns, const int bubbles_per_edge, GridView &view,
                std::vector<LabeledFace> &faces)
      : columns(columns), mesh(view.mesh), unknowns(view.unknowns), faces(faces),
        patterns(mesh.dim, bubbles_per_edge)
  {
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (columns[f].depth() > 0)
        walls.push_back(f);
  }

  void build(const Shifts &shifts, std::vector<Shifts> &later_shifts)
  {
    const std::map<Rim, std::vector<RimOfFace>> rims = find_rims();
    const int n_owned = number_unknowns();
    make_room();
    add_vertices(shifts, later_shifts);
    add_cells();
    for (const auto &[rim, holders] : rims)
      if (holders.size() == 2)
        for (int k = 0; k < 2; ++k)
          close_flank(holders[k], holders[1 - k]);

    for (const std::size_t f : walls)
    {
      faces[f].cell = first_cells[f];
      faces[f].side = pattern_of[f]->wall_side;
    }
    std::stable_sort(faces.begin(), faces.end(),
                     [](const LabeledFace &a, const LabeledFace &b) { return a.cell < b.cell; });
    mesh.boundary.assign(faces.begin(), faces.end());
    unknowns = make_unknowns(std::move(unknowns.of_cells), unknowns.stride, n_owned, unknowns.comm);
  }

private:
  /// Where two boundary faces meet: the unknowns at the ends, and in 3D the direction, since a
  /// narrow periodic box has several rims between the same unknowns.
  using Rim = std::array<int, 3>;
  struct RimOfFace
  {
    std::size_t face;
    int flank;
  };

  std::map<Rim, std::vector<RimOfFace>> find_rims()
  {
    std::map<Rim, std::vector<RimOfFace>> rims;
    for (std::size_t f = 0; f < faces.size(); ++f)
    {
      const ColumnPattern &pattern = patterns.on(mesh.cells[faces[f].cell].shape, faces[f].side);
      pattern_of.push_back(&pattern);
      const int *indices = unknowns.of(faces[f].cell);
      for (const auto &[flank, ends] : pattern.flanks)
        rims[{indices[ends.front()], indices[ends.back()], ends.back() - ends.front()}].push_back(
            {f, flank});
    }
    return rims;
  }

  /// Puts global indices into the cells, with a gap behind each unknown of a wall, and returns how
  /// many the rank will own.
  int number_unknowns()
  {
    Vector gaps(unknowns.n_local(), 0.0);
    for (const std::size_t f : walls)
      for (const ColumnPattern::Function &function : pattern_of[f]->functions)
        gaps[unknowns.of(faces[f].cell)[function.source]] = columns[f].depth() * function.per_layer;
    std::vector<int> numbers(unknowns.n_owned);
    int n_owned = 0;
    for (int i = 0; i < unknowns.n_owned; ++i)
    {
      numbers[i] = n_owned;
      n_owned += 1 + static_cast<int>(gaps[i]);
    }
    const std::vector<int> global = global_numbers(unknowns, numbers.data(), n_owned);
    for (int &index : unknowns.of_cells)
      if (index >= 0)
        index = global[index];
    return n_owned;
  }

  /// Opens the arrays for the new cells: the own behind the own, and the ghosts at the end.
  void make_room()
  {
    const int n_owned = mesh.n_owned;
    const int n_cells = mesh.n_cells();
    int next = n_owned;
    first_cells.resize(faces.size());
    for (const bool own : {true, false})
    {
      for (const std::size_t f : walls)
        if ((faces[f].cell < n_owned) == own)
          first_cells[f] = std::exchange(next, next + columns[f].depth());
      if (own)
        mesh.n_owned = std::exchange(next, next + n_cells - n_owned);
    }
    const int n_new_owned = mesh.n_owned - n_owned;
    for (int &neighbor : mesh.cell_neighbors)
      neighbor += neighbor >= n_owned ? n_new_owned : 0;
    for (LabeledFace &face : faces)
      face.cell += face.cell >= n_owned ? n_new_owned : 0;

    // A mesh of triangles gains its first quadrilaterals here.
    const int stride = std::max(unknowns.stride, patterns.n_functions());
    if (stride > unknowns.stride)
    {
      std::vector<int> wider(std::size_t(n_cells) * stride, -1);
      for (int cell = 0; cell < n_cells; ++cell)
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
              layer > 0 ? rung(*columns[f].ladder, columns[f].depth() - layer, shift.distance) : 0;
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

  /// The id of each column's first cell, by the id of its face. No partition enters it.
  std::map<std::uint64_t, std::uint32_t> number_cells()
  {
    std::vector<std::array<std::uint64_t, 2>> own;
    for (const std::size_t f : walls)
      if (faces[f].cell < mesh.n_owned)
        own.push_back(
            {mesh.side_id(faces[f].cell, faces[f].side), std::uint64_t(columns[f].depth())});
    std::vector<std::array<std::uint64_t, 2>> all = gather_lists(own, unknowns.comm);
    std::sort(all.begin(), all.end());
    std::map<std::uint64_t, std::uint32_t> ids;
    for (const auto &[key, depth] : all)
    {
      ids.emplace_hint(ids.end(), key, mesh.n_global_cells);
      mesh.n_global_cells += depth;
      mesh.n_layer_cells += depth;
    }
    return ids;
  }

  void add_cells()
  {
    const std::map<std::uint64_t, std::uint32_t> ids = number_cells();
    for (const std::size_t f : walls)
    {
      const ColumnPattern &pattern = *pattern_of[f];
      const int parent = faces[f].cell;
      const int depth = columns[f].depth();
      for (int layer = 0; layer < depth; ++layer)
      {
        const int cell = first_cells[f] + layer;
        Cell &entry = mesh.cells[cell] = mesh.cells[parent];
        entry.id = ids.at(mesh.side_id(faces[f].cell, faces[f].side)) + layer;
        entry.shape = pattern.shape;
        if (columns[f].follows_wall)
          entry.curved_side = static_cast<std::int8_t>(pattern.wall_side);
        for (std::size_t k = 0; k < pattern.functions.size(); ++k)
        {
          const auto [source, slot, per_layer] = pattern.functions[k];
          const bool on_parent = layer * per_layer + slot == depth * per_layer;
          unknowns.of_cells[std::size_t(cell) * unknowns.stride + k] =
              unknowns.of(parent)[source] + (on_parent ? 0 : 1 + layer * per_layer + slot);
          if (k < mesh.vertices_per_cell())
          {
            const int vertex = mesh.vertices_of(parent)[source];
            mesh.cell_vertices[cell * mesh.vertices_per_cell() + k] =
                on_parent ? vertex : feet.at(vertex) + layer + slot / per_layer;
          }
        }
        if (layer + 1 < depth)
          mesh.join(cell, pattern.top_side, cell + 1, pattern.wall_side, false);
        else
          mesh.join(cell, pattern.top_side, parent, faces[f].side, false);
      }
    }
  }

  /// A column's flank meets the next column, or becomes a piece of the @p other face's boundary.
  void close_flank(const RimOfFace &own, const RimOfFace &other)
  {
    const bool reversed = pattern_of[own.face]->rises != pattern_of[other.face]->rises;
    for (int layer = 0; layer < columns[own.face].depth(); ++layer)
      if (columns[other.face].depth() > 0)
        mesh.join(first_cells[own.face] + layer, own.flank, first_cells[other.face] + layer,
                  other.flank, reversed);
      else
      {
        LabeledFace piece = faces[other.face];
        piece.cell = first_cells[own.face] + layer;
        piece.side = own.flank;
        faces.push_back(piece);
      }
  }

  const std::vector<Column> &columns;
  LocalMesh &mesh;
  Unknowns &unknowns;
  std::vector<LabeledFace> &faces;
  ColumnPatterns patterns;

  /// The faces that get a column.
  std::vector<std::size_t> walls;
  /// For each face.
  std::vector<const ColumnPattern *> pattern_of;
  std::vector<int> first_cells;
  /// The first new vertex under each vertex of a wall.
  std::map<int, int> feet;
};
} // namespace

void add_columns(const std::vector<Column> &columns, const Shifts &shifts,
                 const int bubbles_per_edge, GridView &view, std::vector<LabeledFace> &faces,
                 std::vector<Shifts> &later_shifts)
{
  ColumnBuilder(columns, bubbles_per_edge, view, faces).build(shifts, later_shifts);
}
} // namespace bmz
