#include "case_patch.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/z_order.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// Each rank takes an equal stretch of a space-filling curve. A column stays with its parent.
std::vector<int> own_cells_of(const CaseGeometry &geometry, const LayeredMesh *layered,
                              MPI_Comm comm)
{
  const int n = layered != nullptr ? layered->mesh().n_cells : geometry.mesh.n_cells;
  std::vector<int> own;
  if (n_ranks(comm) == 1)
  {
    own.resize(n);
    std::iota(own.begin(), own.end(), 0);
    return own;
  }
  const IndexLists families =
      group_pairs(geometry.mesh.n_cells,
                  [&](const auto &visit)
                  {
                    for (int cell = 0; cell < n; ++cell)
                      visit(layered != nullptr ? layered->parent(cell) : cell, cell);
                  });
  std::vector<Point> centroids;
  for (const CellMoments &cell : geometry.cells)
    centroids.push_back(cell.centroid);
  const int rank = this_rank(comm), size = n_ranks(comm);
  std::int64_t n_before = 0;
  for (const int parent : z_order(centroids))
  {
    if (n_before * size / n == rank)
      own.insert(own.end(), families[parent].begin(), families[parent].end());
    n_before += families[parent].size();
  }
  return own;
}

DgPatch patch_of(const FaceTopology &whole, const std::vector<int> &own_cells)
{
  DgPatch patch;
  FaceTopology &mesh = patch.mesh;
  mesh.dim = whole.dim;
  mesh.coordinates = whole.coordinates;
  patch.n_owned = static_cast<int>(own_cells.size());
  patch.n_cells = whole.n_cells;

  std::vector<int> cells(whole.n_cells, -1), points(whole.points.size(), -1);
  const auto cell_of = [&](const int cell)
  {
    if (cells[cell] < 0)
    {
      cells[cell] = mesh.n_cells++;
      patch.cells.push_back({std::uint32_t(cell), std::uint32_t(cell), cell});
    }
    return cells[cell];
  };
  const auto point_of = [&](const int point)
  {
    if (points[point] < 0)
    {
      points[point] = static_cast<int>(mesh.points.size());
      mesh.points.push_back(whole.points[point]);
    }
    return points[point];
  };
  const auto is_own = [&](const int cell)
  { return cells[cell] >= 0 && cells[cell] < patch.n_owned; };

  std::for_each(own_cells.begin(), own_cells.end(), cell_of);
  for (int face = 0; face < whole.n_faces(); ++face)
  {
    const bool is_inner = face < whole.n_inner_faces();
    if (!is_own(whole.owners[face]) && !(is_inner && is_own(whole.neighbors[face])))
      continue;
    for (const int corner : whole.faces[face])
      mesh.faces.items.push_back(point_of(corner));
    mesh.faces.close();
    mesh.owners.push_back(cell_of(whole.owners[face]));
    if (is_inner)
      mesh.neighbors.push_back(cell_of(whole.neighbors[face]));
    if (is_inner && !whole.far_corners.empty())
      for (const int corner : whole.corners(face, true))
        mesh.far_corners.push_back(point_of(corner));
    patch.faces.push_back(
        {face, face - whole.n_inner_faces(), std::uint64_t(face), std::uint64_t(face)});
  }
  return patch;
}

} // namespace

DgPatch make_case_patch(const CaseGeometry &geometry, const LayeredMesh *layered,
                        const FlowRecord &record, MPI_Comm comm)
{
  DgPatch patch = patch_of(layered != nullptr ? layered->mesh() : geometry.mesh,
                           own_cells_of(geometry, layered, comm));
  patch.mesh_size = geometry.longest_edge;
  patch.n_layer_cells = patch.n_cells - geometry.mesh.n_cells;
  if (layered == nullptr)
  {
    for (const DgFace &face : patch.faces)
      patch.flows.push_back(record.face_flows[face.source]);
    patch.moments.reserve(patch.cells.size());
    for (const DgCell &cell : patch.cells)
      patch.moments.push_back(geometry.cells[cell.source]);
    return patch;
  }

  for (DgCell &cell : patch.cells)
    cell.origin = layered->origin(cell.source);
  const LayeredMesh::Flow flow(*layered, record);
  for (DgFace &face : patch.faces)
  {
    patch.flows.push_back(flow.through(face.source));
    if (face.site < 0)
      continue;
    face.whole_id = geometry.mesh.n_inner_faces() + layered->parent_site(face.source);
    face.site = layered->origin_site(face.source);
  }
  return patch;
}
} // namespace bmz
