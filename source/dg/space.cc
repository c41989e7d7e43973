#include "downstream.h"

#include <bmz/base/directory.h>
#include <bmz/base/parallel.h>
#include <bmz/dg/space.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
/// Gives each place of a @p list the item that has had the one in @p old_places.
template <typename Item>
void permute(std::vector<Item> &list, const std::vector<int> &old_places)
{
  std::vector<Item> sorted;
  sorted.reserve(list.size());
  for (std::size_t k = 0; k < list.size(); ++k)
    sorted.push_back(list[old_places[k]]);
  list = std::move(sorted);
}

/// Lets the inner faces and the points follow the cells, which are then read in one stream.
void follow_cells(DgPatch &patch)
{
  FaceTopology &mesh = patch.mesh;
  const int n_inner = mesh.n_inner_faces();
  std::vector<int> old_faces =
      group_pairs(mesh.n_cells,
                  [&](const auto &visit)
                  {
                    for (int face = 0; face < n_inner; ++face)
                      visit(std::min(mesh.owners[face], mesh.neighbors[face]), face);
                  })
          .items;
  for (int face = n_inner; face < mesh.n_faces(); ++face)
    old_faces.push_back(face);

  std::vector<Point> points;
  points.reserve(mesh.points.size());
  std::vector<int> new_points(mesh.points.size(), -1), far_corners;
  const auto copy_corners = [&](const IndexLists::List corners, std::vector<int> &list)
  {
    for (const int corner : corners)
    {
      if (new_points[corner] < 0)
      {
        new_points[corner] = static_cast<int>(points.size());
        points.push_back(mesh.points[corner]);
      }
      list.push_back(new_points[corner]);
    }
  };
  IndexLists faces;
  faces.items.reserve(mesh.faces.items.size());
  for (const int face : old_faces)
  {
    copy_corners(mesh.faces[face], faces.items);
    faces.close();
    if (face < n_inner && !mesh.far_corners.empty())
      copy_corners(mesh.corners(face, true), far_corners);
  }
  mesh.points = std::move(points);
  mesh.faces = std::move(faces);
  mesh.far_corners = std::move(far_corners);

  permute(mesh.owners, old_faces);
  permute(mesh.neighbors, old_faces);
  permute(mesh.faces_left, old_faces);
  permute(patch.face_sources, old_faces);
}

IndexLists corners_of_cells(const FaceTopology &mesh, const IndexLists &sides)
{
  IndexLists corners;
  std::vector<int> last_cells(mesh.points.size(), -1);
  for (int cell = 0; cell < sides.size(); ++cell)
  {
    for (const int index : sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      for (const int corner : mesh.corners(side.face, side.of_neighbor))
        if (std::exchange(last_cells[corner], cell) != cell)
          corners.items.push_back(corner);
    }
    corners.close();
  }
  return corners;
}
} // namespace

DgSpace::DgSpace(DgPatch patch, MPI_Comm comm) : DgPatch(std::move(patch)), comm(comm)
{
  Downstream order = order_cells(*this);
  std::vector<int> old_cells;
  std::vector<std::uint32_t> own_ids;
  for (const int cell : order.cells)
    if (cell < n_owned)
    {
      old_cells.push_back(cell);
      own_ids.push_back(cells[cell].id);
    }
  std::vector<double> own_indices(n_owned);
  std::iota(own_indices.begin(), own_indices.end(), Partition::first_index(n_owned, comm));
  std::vector<std::uint32_t> ghost_ids;
  for (int cell = n_owned; cell < mesh.n_cells; ++cell)
  {
    old_cells.push_back(cell);
    ghost_ids.push_back(cells[cell].id);
  }
  const std::vector<double> ghost_indices = look_up(ghost_ids, own_ids, own_indices, 1, comm);
  const auto index_of = [&](const int ghost)
  { return static_cast<int>(ghost_indices[ghost - n_owned]); };
  std::sort(old_cells.begin() + n_owned, old_cells.end(),
            [&](const int a, const int b) { return index_of(a) < index_of(b); });

  std::vector<int> new_cells(mesh.n_cells), ghost_cells, ghost_unknowns;
  const std::vector<DgCell> unordered = cells;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    new_cells[old_cells[cell]] = cell;
    cells[cell] = unordered[old_cells[cell]];
    if (cell >= n_owned)
      ghost_cells.push_back(index_of(old_cells[cell]));
    for (int k = 0; cell >= n_owned && k < n_functions(); ++k)
      ghost_unknowns.push_back(ghost_cells.back() * n_functions() + k);
  }
  for (std::vector<int> *list : {&mesh.owners, &mesh.neighbors, &order.cells})
    for (int &cell : *list)
      cell = new_cells[cell];
  flows = std::vector<double>();
  follow_cells(*this);
  unknowns = Partition(n_owned * n_functions(), std::move(ghost_unknowns), comm);
  by_cell = Partition(n_owned, std::move(ghost_cells), comm);

  sweep.is_vertex.resize(unknowns.n_local());
  for (const int cell : order.cells)
    for (int k = 0; k < n_functions(); ++k)
    {
      sweep.order.push_back(cell * n_functions() + k);
      sweep.is_vertex[sweep.order.back()] = k == 0;
    }
  sweep.has_loops = anywhere(order.has_loops, comm);

  sides = sides_of_cells(mesh, n_owned);
  corners = corners_of_cells(mesh, sides);
  if (anywhere(moments.size() < cells.size(), comm))
  {
    moments = all_cell_moments(mesh, sides);
    moments.resize(mesh.n_cells);
    update_ghosts(moments);
  }
  else
    permute(moments, old_cells);
  point_starts = {0};
  for (int face = 0; face < mesh.n_faces(); ++face)
    point_starts.push_back(point_starts.back() + n_face_points(mesh.faces[face].size()));
}

void DgSpace::surface(const int cell, std::vector<FacePoint> &points) const
{
  points.clear();
  for (const int side : sides[cell])
    add_face_points(mesh, FaceSide::from_index(side), points);
}

void DgSpace::update_ghosts(double *values, const std::size_t width) const
{
  if (by_cell.is_idle())
    return;
  Vector component(mesh.n_cells);
  for (std::size_t k = 0; k < width; ++k)
  {
    for (int cell = 0; cell < n_owned; ++cell)
      component[cell] = values[cell * width + k];
    by_cell.update_ghosts(component.data());
    for (int cell = n_owned; cell < mesh.n_cells; ++cell)
      values[cell * width + k] = component[cell];
  }
}
} // namespace bmz
