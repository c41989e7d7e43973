#include "solid_mesh.h"

#include <bmz/mesh/z_order.h>

#include "faces.h"
#include "plain_variables.h"

#include <fmt/core.h>

namespace bmz
{
namespace
{
/// For each listed solid, where it is first listed.
std::vector<int> first_listings(const PlainMesh &plain)
{
  std::vector<int> first(plain.solids.size());
  for_each_group(
      first.size(), plain.vertices.size(),
      [&](const std::uint32_t s)
      { return sorted_key(plain.solids[s].vertices, plain.solids[s].n_vertices); },
      [&](const std::vector<std::uint32_t> &copies)
      {
        for (const std::uint32_t copy : copies)
          first[copy] = static_cast<int>(copies[0]);
      });
  return first;
}

/// The first listings along a space-filling curve.
std::vector<int> order_in_space(const PlainMesh &plain, const std::vector<int> &first)
{
  std::vector<int> distinct;
  std::vector<Point> centers;
  centers.reserve(first.size());
  for (int s = 0; s < static_cast<int>(first.size()); ++s)
    if (first[s] == s)
    {
      distinct.push_back(s);
      centers.push_back(center_of(plain, plain.solids[s]));
    }
  std::vector<int> order = z_order(centers);
  for (int &s : order)
    s = distinct[s];
  return order;
}

/// Gives @p mesh its cells and vertices.
SolidCells add_cells(const PlainMesh &plain, const std::vector<int> &order, CoarseMesh &mesh)
{
  const bool cuts = !std::all_of(plain.solids.begin(), plain.solids.end(), is_hexahedron);
  SolidCells solids{{0}, {}, std::vector<int>(plain.vertices.size(), -1)};
  mesh.cells.reserve(order.size());
  for (const int s : order)
  {
    Pieces pieces = (cuts ? cut_into_tetrahedra : keep_hexahedron)(plain, plain.solids[s]);
    for (CoarseCell &cell : pieces.cells)
    {
      for (int v = 0; v < shape_sizes[cell.shape].n_vertices; ++v)
      {
        int &number = solids.vertex_numbers[cell.vertices[v]];
        if (number < 0)
        {
          number = static_cast<int>(mesh.vertices.size());
          mesh.vertices.push_back(plain.vertices[cell.vertices[v]]);
        }
        cell.vertices[v] = number;
      }
      mesh.cells.push_back(cell);
      mesh.plain_cells.push_back(s);
    }
    solids.starts.push_back(static_cast<int>(mesh.cells.size()));
    solids.mirrored.push_back(pieces.mirrored);
  }
  return solids;
}

void count_uncut_cells(const PlainMesh &plain, const std::vector<int> &first, CoarseMesh &mesh)
{
  std::size_t n = 0;
  for (std::size_t s = 0; s < first.size(); ++s)
    n += first[s] == static_cast<int>(s) && !plain.continues_polyhedron(s) ? 1 : 0;
  if (n == mesh.cells.size())
    return;
  mesh.n_uncut_cells = n;
  mesh.notes.push_back(
      fmt::format("The mesh's {} cells are solved on as {} tetrahedra.", n, mesh.cells.size()));
}

/// Turns each first listing in @p first into the first of the cells that it has become.
std::vector<int> first_cells(std::vector<int> first, const CoarseMesh &mesh)
{
  std::vector<int> starts(first.size());
  for (int c = static_cast<int>(mesh.cells.size()) - 1; c >= 0; --c)
    starts[mesh.plain_cells[c]] = c;
  for (int &s : first)
    s = starts[s];
  return first;
}
} // namespace

CoarseMesh make_solid_mesh(const PlainMesh &plain)
{
  CoarseMesh mesh;
  mesh.dim = 3;
  mesh.notes = plain.notes;
  std::vector<int> first = first_listings(plain);
  const SolidCells solids = add_cells(plain, order_in_space(plain, first), mesh);
  count_uncut_cells(plain, first, mesh);
  find_solid_boundary(plain, solids, mesh);
  add_variables(plain, solids.vertex_numbers, {}, first_cells(std::move(first), mesh), mesh);
  return mesh;
}
} // namespace bmz
