#include "case_patch.h"

#include <bmz/base/channel.h>
#include <bmz/mesh/z_order.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// The mean of each cell's corners, as its faces list them.
std::vector<Point> rough_centers(const FaceTopology &mesh)
{
  std::vector<Point> centers(mesh.n_cells);
  std::vector<int> counts(mesh.n_cells, 0);
  for (int index = 0; index < 2 * mesh.n_faces(); ++index)
    if (const FaceSide side = FaceSide::from_index(index);
        !side.of_neighbor || side.face < mesh.n_inner_faces())
    {
      Point total = centers[side.cell(mesh)];
      for (const int corner : mesh.corners(side.face, side.of_neighbor))
        total = sum(total, mesh.points[corner]);
      centers[side.cell(mesh)] = total;
      counts[side.cell(mesh)] += mesh.faces[side.face].size();
    }
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    centers[cell] = scaled(centers[cell], 1.0 / std::max(counts[cell], 1));
  return centers;
}

double longest_edge(const FaceTopology &mesh)
{
  double longest_square = 0;
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    const IndexLists::List corners = mesh.faces[face];
    for (int k = 0, last = corners.size() - 1; k < corners.size(); last = k++)
    {
      const Point edge = difference(mesh.points[corners[k]], mesh.points[corners[last]]);
      longest_square = std::max(longest_square, dot(edge, edge));
    }
  }
  return std::sqrt(longest_square);
}

/// Each rank takes an equal stretch of a space-filling curve. A column stays with its parent.
std::vector<int> ranks_of_cells(const WholeCase &whole, const int n_cells, const int n_ranks)
{
  std::vector<int> ranks(n_cells, 0), sizes(whole.mesh.n_cells, 0);
  if (n_ranks == 1)
    return ranks;
  const auto parent = [&](const int cell)
  { return whole.layered ? whole.layered->parent(cell) : cell; };
  for (int cell = 0; cell < n_cells; ++cell)
    ++sizes[parent(cell)];
  std::int64_t n_before = 0;
  for (const int cell : z_order(rough_centers(whole.mesh)))
  {
    ranks[cell] = static_cast<int>(n_before * n_ranks / n_cells);
    n_before += sizes[cell];
  }
  for (int cell = whole.mesh.n_cells; cell < n_cells; ++cell)
    ranks[cell] = ranks[parent(cell)];
  return ranks;
}

/// Cuts a patch in a time that grows with its own size only.
class PatchCutter
{
public:
  PatchCutter(const WholeCase &whole, const int n_ranks)
      : whole(whole), all(whole.layered ? whole.layered->mesh() : whole.mesh),
        mesh_size(whole.layered ? longest_edge(whole.mesh) : 0), cells(all.n_cells, -1),
        points(all.points.size(), -1)
  {
    const std::vector<int> ranks = ranks_of_cells(whole, all.n_cells, n_ranks);
    cells_of = group_pairs(n_ranks,
                           [&](const auto &visit)
                           {
                             for (int cell = 0; cell < all.n_cells; ++cell)
                               visit(ranks[cell], cell);
                           });
    faces_of = group_pairs(n_ranks,
                           [&](const auto &visit)
                           {
                             for (int face = 0; face < all.n_faces(); ++face)
                             {
                               const int near = ranks[all.owners[face]];
                               visit(near, face);
                               if (face < all.n_inner_faces() && ranks[all.neighbors[face]] != near)
                                 visit(ranks[all.neighbors[face]], face);
                             }
                           });
    if (whole.layered)
      in_layers.emplace(*whole.layered, whole.first_record);
  }

  DgPatch cut(const int rank)
  {
    DgPatch patch = cells_and_faces(rank);
    patch.mesh_size = mesh_size;
    patch.n_layer_cells = all.n_cells - whole.mesh.n_cells;
    patch.flows.reserve(patch.face_sources.size());
    for (const int face : patch.face_sources)
    {
      patch.flows.push_back(in_layers ? in_layers->through(face)
                                      : whole.first_record.face_flows[face]);
      const int site = face - all.n_inner_faces();
      if (site >= 0 && whole.layered)
        patch.boundary.push_back(
            {site, whole.layered->origin_site(face), std::uint64_t(face),
             std::uint64_t(whole.mesh.n_inner_faces() + whole.layered->parent_site(face))});
      else if (site >= 0)
        patch.boundary.push_back({site, site, std::uint64_t(face), std::uint64_t(face)});
    }
    for (DgCell &cell : patch.cells)
      if (whole.layered)
        cell.origin = whole.layered->origin(cell.source);
      else if (whole.geometry)
        patch.moments.push_back(whole.geometry->cells[cell.source]);
    return patch;
  }

private:
  DgPatch cells_and_faces(const int rank)
  {
    DgPatch patch;
    FaceTopology &mesh = patch.mesh;
    mesh.dim = all.dim;
    mesh.coordinates = all.coordinates;
    patch.n_owned = cells_of[rank].size();
    patch.n_cells = all.n_cells;

    std::vector<int> taken_points;
    const auto cell_of = [&](const int cell)
    {
      if (cells[cell] < 0)
      {
        cells[cell] = mesh.n_cells++;
        patch.cells.push_back({std::uint32_t(cell), std::uint32_t(cell), cell});
      }
      return cells[cell];
    };
    const auto add_corners = [&](const IndexLists::List corners, std::vector<int> &list)
    {
      for (const int point : corners)
      {
        if (points[point] < 0)
        {
          points[point] = static_cast<int>(taken_points.size());
          taken_points.push_back(point);
        }
        list.push_back(points[point]);
      }
    };

    std::for_each(cells_of[rank].begin(), cells_of[rank].end(), cell_of);
    patch.face_sources.assign(faces_of[rank].begin(), faces_of[rank].end());
    mesh.faces.items.reserve(all.faces.items.size() / cells_of.size());
    for (const int face : faces_of[rank])
    {
      add_corners(all.faces[face], mesh.faces.items);
      mesh.faces.close();
      mesh.owners.push_back(cell_of(all.owners[face]));
      if (face < all.n_inner_faces())
        mesh.neighbors.push_back(cell_of(all.neighbors[face]));
      if (face < all.n_inner_faces() && !all.far_corners.empty())
        add_corners(all.corners(face, true), mesh.far_corners);
    }
    mesh.points.reserve(taken_points.size());
    for (const int point : taken_points)
    {
      mesh.points.push_back(all.points[point]);
      points[point] = -1;
    }
    for (const DgCell &cell : patch.cells)
      cells[cell.source] = -1;
    return patch;
  }

  const WholeCase &whole;
  const FaceTopology &all;
  double mesh_size;
  std::optional<LayeredMesh::Flow> in_layers;
  /// By rank.
  IndexLists cells_of, faces_of;
  /// The numbers in the patch that is being cut, or -1.
  std::vector<int> cells, points;
};
} // namespace

DgPatch scatter_patches(const WholeCase &whole, MPI_Comm comm)
{
  const auto cutter =
      this_rank(comm) == 0 ? std::make_unique<PatchCutter>(whole, n_ranks(comm)) : nullptr;
  DgPatch patch = scatter(comm, [&](const int rank) { return cutter->cut(rank); });
  // Wall layers have moved the user's points.
  if (patch.n_layer_cells == 0)
    patch.mesh_size = maximum(longest_edge(patch.mesh), comm);
  return patch;
}
} // namespace bmz
