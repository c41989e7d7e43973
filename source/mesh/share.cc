#include <bmz/mesh/circles.h>
#include <bmz/mesh/seams.h>
#include <bmz/mesh/share.h>

#include "faces.h"
#include "halving.h"

namespace bmz
{
namespace
{
/// The ids of the cells, on some level, that are a rank's own or have descendants that are.
struct OwnIds
{
  std::uint64_t first = 0, end = 0;

  bool holds(const Cell &cell) const { return cell.id >= first && cell.id < end; }
  OwnIds coarser(const unsigned bits) const
  {
    return first == end ? OwnIds() : OwnIds{first >> bits, ((end - 1) >> bits) + 1};
  }
};

/// Takes those of @p n items that share a point with an own one. The points @p on_seam count as
/// one. The @p item function gives each.
template <typename GetItem>
std::vector<CellList::Item> take_in_sight(const std::size_t n, const GetItem &item,
                                          const OwnIds &own, const std::vector<bool> &on_seam)
{
  const auto touches = [](const CellList::Item &each, const std::vector<bool> &marks)
  {
    return std::any_of(each.vertices.begin(),
                       each.vertices.begin() + shape_sizes[each.cell.shape].n_vertices,
                       [&](const int v) { return marks[v]; });
  };
  std::vector<bool> seen(on_seam.size(), false);
  bool sees_seams = false;
  for (std::size_t c = 0; c < n; ++c)
    if (const CellList::Item &each = item(c); own.holds(each.cell))
    {
      sees_seams = sees_seams || touches(each, on_seam);
      for (int v = 0; v < shape_sizes[each.cell.shape].n_vertices; ++v)
        seen[each.vertices[v]] = true;
    }
  for (std::size_t v = 0; sees_seams && v < seen.size(); ++v)
    seen[v] = seen[v] || on_seam[v];

  std::vector<std::uint32_t> kept;
  for (std::uint32_t c = 0; c < n; ++c)
    if (touches(item(c), seen))
      kept.push_back(c);
  std::vector<CellList::Item> items(kept.size());
  std::transform(kept.begin(), kept.end(), items.begin(), item);
  return items;
}

/// Keeps of the @p points those of the @p items, in the order in which those meet them.
CellList with_points(std::vector<CellList::Item> items, const std::vector<Point> &points)
{
  CellList list{std::move(items), {}};
  std::vector<int> numbers(points.size(), -1);
  for (CellList::Item &item : list.items)
    for (int v = 0; v < shape_sizes[item.cell.shape].n_vertices; ++v)
    {
      int &number = numbers[item.vertices[v]];
      if (number < 0)
      {
        number = static_cast<int>(list.points.size());
        list.points.push_back(points[item.vertices[v]]);
      }
      item.vertices[v] = number;
    }
  return list;
}

CellList roots_in_sight(const CoarseMesh &coarse, const std::vector<CoarseCell> &roots,
                        const OwnIds &own, const std::vector<bool> &leads_far)
{
  std::vector<bool> on_seam(coarse.vertices.size(), false);
  for (std::size_t f = 0; f < leads_far.size(); ++f)
    if (leads_far[f])
      for (const int v : coarse.corners(coarse.boundary[f]))
        on_seam[v] = true;
  const auto root = [&](const std::size_t c)
  {
    const auto id = static_cast<std::uint32_t>(c);
    CellList::Item item{{id, id, roots[c].shape}, roots[c].vertices};
    item.faces.fill(CellList::inside);
    return item;
  };
  std::vector<CellList::Item> items = take_in_sight(roots.size(), root, own, on_seam);

  for (std::size_t f = 0; f < coarse.boundary.size(); ++f)
  {
    const BoundaryFace &face = coarse.boundary[f];
    const auto item =
        std::partition_point(items.begin(), items.end(),
                             [&](const auto &each) { return int(each.cell.id) < face.cell; });
    if (item == items.end() || int(item->cell.id) != face.cell)
      continue;
    const ReferenceCell &cell = reference_cell(item->cell.shape);
    for (int side = 0; side < cell.n_sides(); ++side)
      if (face_key(cell, item->vertices.data(), side) == face_key(coarse, face.cell, face.side))
        item->faces[side] = static_cast<int>(f);
  }
  return with_points(std::move(items), coarse.vertices);
}

CellList keep_in_sight(const CellList &list, const OwnIds &own, const std::vector<bool> &leads_far)
{
  std::vector<bool> on_seam(list.points.size(), false);
  for (const CellList::Item &item : list.items)
    for (int side = 0; side < most_sides; ++side)
      if (item.faces[side] != CellList::inside && leads_far[item.faces[side]])
        for (const int v : reference_cell(item.cell.shape).sides[side])
          on_seam[item.vertices[v]] = true;
  const auto item = [&](const std::size_t c) -> const CellList::Item & { return list.items[c]; };
  return with_points(take_in_sight(list.items.size(), item, own, on_seam), list.points);
}

void fill_in_cells(CellList list, const OwnIds &own, LocalMesh &mesh)
{
  const auto ghosts = std::stable_partition(list.items.begin(), list.items.end(),
                                            [&](const auto &item) { return own.holds(item.cell); });
  mesh.n_owned = static_cast<int>(ghosts - list.items.begin());
  list = with_points(std::move(list.items), list.points);
  mesh.vertices = std::move(list.points);
  mesh.in_layers.assign(mesh.vertices.size(), false);
  mesh.cells.reserve(list.items.size());
  mesh.cell_vertices.assign(list.items.size() * mesh.vertices_per_cell(), -1);
  for (const CellList::Item &item : list.items)
  {
    const int c = mesh.n_cells();
    mesh.cells.push_back(item.cell);
    std::copy_n(item.vertices.begin(), shape_sizes[item.cell.shape].n_vertices,
                &mesh.cell_vertices[c * mesh.vertices_per_cell()]);
    for (int side = 0; side < most_sides; ++side)
      if (item.faces[side] != CellList::inside)
        mesh.boundary.push_back({c, side, item.faces[side]});
  }
}

void find_neighbors(LocalMesh &mesh)
{
  const auto n = static_cast<std::uint32_t>(mesh.sides_per_cell());
  mesh.cell_neighbors.assign(mesh.cells.size() * n, LocalMesh::no_neighbor);
  mesh.cell_facings.resize(mesh.cell_neighbors.size());
  const auto key_of = [&](const std::uint32_t item)
  {
    const ReferenceCell &cell = mesh.reference(int(item / n));
    return int(item % n) < cell.n_sides()
               ? face_key(cell, mesh.vertices_of(int(item / n)), int(item % n))
               : FaceKey{-1};
  };
  const auto start = [&](const std::uint32_t item)
  { return mesh.vertices_of(int(item / n))[mesh.reference(int(item / n)).sides[item % n][0]]; };
  for_each_group(mesh.cell_neighbors.size(), mesh.vertices.size(), key_of,
                 [&](const std::vector<std::uint32_t> &items)
                 {
                   if (items.size() == 2)
                     mesh.join(int(items[0] / n), int(items[0] % n), int(items[1] / n),
                               int(items[1] % n), start(items[0]) != start(items[1]));
                 });
}
} // namespace

int MeshShare::owner(const Cell &cell) const
{
  return int(std::upper_bound(first_ids.begin(), first_ids.end(), cell.id) - first_ids.begin()) - 1;
}

std::vector<std::uint32_t> divide_cells(const CoarseMesh &coarse, const unsigned refinements,
                                        const std::vector<int> &work, const int n_ranks)
{
  const std::uint64_t n_children = std::uint64_t{1} << coarse.dim * refinements;
  const auto work_of = [&](const std::size_t c) -> std::uint64_t
  { return work.empty() ? 1 : work[c]; };
  std::uint64_t total = 0;
  for (std::size_t c = 0; c < coarse.cells.size(); ++c)
    total += n_children * work_of(c);

  std::vector<std::uint32_t> first_ids = {0};
  std::uint64_t done = 0;
  std::size_t c = 0;
  for (std::uint64_t rank = 1; rank <= std::uint64_t(n_ranks); ++rank)
  {
    const std::uint64_t due = (rank * total + n_ranks - 1) / n_ranks;
    while (done + n_children * work_of(c) < due)
      done += n_children * work_of(c++);
    first_ids.push_back(std::uint32_t(c * n_children + (due - done + work_of(c) - 1) / work_of(c)));
  }
  return first_ids;
}

MeshShare make_share(const CoarseMesh &coarse, const std::vector<CoarseCell> &roots,
                     const std::vector<Circle> &circles, const unsigned refinements,
                     std::vector<std::uint32_t> first_ids, const int rank)
{
  const std::vector<bool> leads_far = have_far_neighbors(coarse);
  const std::vector<int> circle_of_set = match_circles(coarse, circles);
  std::vector<const Circle *> circle_of_face;
  for (const BoundaryFace &face : coarse.boundary)
    circle_of_face.push_back(circle_of_set[face.part_set] == no_circle
                                 ? nullptr
                                 : &circles[circle_of_set[face.part_set]]);

  const OwnIds own{first_ids[rank], first_ids[rank + 1]};
  CellList list = roots_in_sight(coarse, roots, own.coarser(coarse.dim * refinements), leads_far);
  for (unsigned left = refinements; left-- > 0;)
    list = keep_in_sight(halve(std::move(list), circle_of_face), own.coarser(coarse.dim * left),
                         leads_far);

  LocalMesh mesh;
  mesh.dim = coarse.dim;
  mesh.coordinates = coarse.coordinates;
  mesh.n_global_cells = first_ids.back();
  mesh.triangles_differ = triangles_differ(coarse);
  fill_in_cells(std::move(list), own, mesh);
  find_neighbors(mesh);
  return {std::move(mesh), std::move(first_ids)};
}
} // namespace bmz
