#include "solid_mesh.h"

#include <bmz/mesh/z_order.h>

#include "faces.h"
#include "plain_variables.h"
#include <bmz/mesh/omissions.h>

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
std::vector<int> order_solids(const PlainMesh &plain, const std::vector<int> &first)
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

/// Lets the cells of a polyhedron all name its first piece as their source.
void join_polyhedra(const PlainMesh &plain, CoarseMesh &mesh)
{
  for (int &s : mesh.plain_cells)
    while (s > 0 && plain.solids[s].is_piece &&
           plain.solids[s - 1].number == plain.solids[s].number)
      --s;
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
  const SolidCells solids = add_cells(plain, order_solids(plain, first), mesh);
  find_solid_boundary(plain, solids, mesh);
  note_omissions(plain, solids.vertex_numbers, mesh);
  add_variables(plain, solids.vertex_numbers, {}, first_cells(std::move(first), mesh), mesh);
  join_polyhedra(plain, mesh);
  if (const auto n = count_users_cells(mesh, mesh.cells.size()); n < mesh.cells.size())
    mesh.notes.push_back(
        fmt::format("The mesh's {} cells are cut into {} tetrahedra.", n, mesh.cells.size()));
  return mesh;
}

std::vector<bool> source_cells(const CoarseMesh &mesh)
{
  std::vector<bool> sources(*std::max_element(mesh.plain_cells.begin(), mesh.plain_cells.end()) +
                            1);
  for (const int s : mesh.plain_cells)
    sources[s] = true;
  return sources;
}

std::uint64_t count_users_cells(const CoarseMesh &mesh, const std::uint64_t n_cells)
{
  if (mesh.is_box() || mesh.cells[0].shape != Shape::tetrahedron)
    return n_cells;
  const std::vector<bool> sources = source_cells(mesh);
  for (std::uint64_t n = 1; n * mesh.cells.size() <= n_cells; n *= 8)
    if (n * mesh.cells.size() == n_cells)
      return n * std::count(sources.begin(), sources.end(), true);
  return n_cells;
}
} // namespace bmz
