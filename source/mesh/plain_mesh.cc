#include <bmz/error.h>
#include <bmz/mesh/inner_lines.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/mesh/polygon.h>
#include <bmz/mesh/z_order.h>

#include "faces.h"
#include "plain_variables.h"
#include "solid_mesh.h"
#include <bmz/mesh/omissions.h>
#include <bmz/mesh/plain_boundary.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Beyond this, the products of lengths that the method forms would overflow.
constexpr double largest_coordinate = 1e100, largest_coordinate_3d = 1e60;

void check_size(const PlainMesh &plain, const Point &p, const std::uint64_t cell)
{
  const double largest = plain.dim() == 2 ? largest_coordinate : largest_coordinate_3d;
  if (!(std::abs(p[0]) + std::abs(p[1]) + std::abs(p[2]) < largest))
    throw InputError(
        fmt::format("{}: element {} has a coordinate beyond {}.", plain.name, cell, largest));
}

void check_arrays(const PlainMesh &plain)
{
  if (plain.n_listed() == 0)
    throw InputError(plain.name + ": there are no cells.");
  const auto check_index = [&](const int v)
  {
    if (v < 0 || std::size_t(v) >= plain.vertices.size())
      throw InputError(fmt::format("{}: there is no vertex {}.", plain.name, v));
  };
  for (const PlainCell &cell : plain.cells)
  {
    if (shape_sizes[cell.shape].dim == 3)
      throw InputError(
          fmt::format("{}: element {} is three-dimensional.", plain.name, cell.number));
    std::for_each_n(cell.vertices.begin(), cell.n_vertices(), check_index);
  }
  for (const PlainEdge &edge : plain.edges)
    std::for_each(edge.vertices.begin(), edge.vertices.end(), check_index);
  for (const PlainSolid &solid : plain.solids)
    for (int v = 0; v < solid.n_vertices; ++v)
    {
      check_index(solid.vertices[v]);
      check_size(plain, plain.vertices[solid.vertices[v]], solid.number);
    }
  for (const PlainFace &face : plain.faces)
    std::for_each(face.vertices.begin(), face.vertices.end(), check_index);
  const auto check_data = [&](const MeshData &data, const std::size_t n, const char *const places)
  {
    if (data.n_components < 1 || data.values.size() != n * data.n_components)
      throw InputError(
          fmt::format("{}: the data '{}' do not match the {}.", plain.name, data.name, places));
  };
  for (const MeshData &data : plain.node_data)
    check_data(data, plain.vertices.size(), "vertices");
  for (const MeshData &data : plain.cell_data)
    check_data(data, plain.n_listed(), "cells");
}

/// Checks that the cells lie in a plane z = const.
void check_coordinates(const PlainMesh &plain)
{
  const Point &first = plain.vertices[plain.cells[0].vertices[0]];
  double extent = 0;
  const Point *highest = &first;
  for (const PlainCell &cell : plain.cells)
    for (int v = 0; v < cell.n_vertices(); ++v)
    {
      const Point &p = plain.vertices[cell.vertices[v]];
      check_size(plain, p, cell.number);
      extent = std::max({extent, std::abs(p[0] - first[0]), std::abs(p[1] - first[1])});
      if (std::abs(p[2] - first[2]) > std::abs((*highest)[2] - first[2]))
        highest = &p;
    }
  if (std::abs((*highest)[2] - first[2]) > 1e-7 * extent + 1e-14 * std::abs(first[2]))
    throw InputError(
        fmt::format("{}: the mesh does not lie in a plane z = const: z is {} at {} and {} at {}.",
                    plain.name, first[2], describe(first), (*highest)[2], describe(*highest)));
}

/// Checks a cell, and returns its vertices counterclockwise from the one with the lowest index, so
/// that the copies of a cell are equal.
std::array<int, 4> counterclockwise(const PlainMesh &plain, const PlainCell &cell)
{
  const Polygon polygon = make_polygon(plain.vertices, cell.vertices.data(), cell.n_vertices());
  int turns = 0;
  for (int v = 0; v < polygon.size; ++v)
  {
    const int turn = polygon.turn(v);
    if (turn == 0)
      throw InputError(fmt::format("{}: element {} is degenerate: at its corner {} the sides lie "
                                   "on one line or have no length.",
                                   plain.name, cell.number, describe(polygon.corners[v])));
    turns += turn;
  }
  if (std::abs(turns) != polygon.size)
    throw InputError(fmt::format("{}: element {}, the quadrilateral around {}, is not convex{}.",
                                 plain.name, cell.number, describe(polygon.center()),
                                 turns == 0 ? ": its sides cross" : ""));

  std::array<int, 4> vertices = {-1, -1, -1, -1};
  const auto end = std::copy_n(cell.vertices.begin(), polygon.size, vertices.begin());
  if (turns < 0)
    std::reverse(vertices.begin(), end);
  std::rotate(vertices.begin(), std::min_element(vertices.begin(), end), end);
  return vertices;
}

/// A cell, however often the PlainMesh lists it.
struct DistinctCell
{
  std::array<int, 4> corners{};
  /// Where it is first listed.
  int index = 0;
};

/// Also sets @p distinct_of, for each listed cell its index in the result.
std::vector<DistinctCell> distinct_cells(const PlainMesh &plain, std::vector<int> &distinct_of)
{
  std::vector<std::array<int, 4>> corners;
  corners.reserve(plain.cells.size());
  for (const PlainCell &cell : plain.cells)
    corners.push_back(counterclockwise(plain, cell));

  std::vector<DistinctCell> distinct;
  distinct.reserve(corners.size());
  distinct_of.resize(corners.size());
  for_each_group(
      corners.size(), plain.vertices.size(), [&](const std::uint32_t c) { return corners[c]; },
      [&](const std::vector<std::uint32_t> &copies)
      {
        for (const std::uint32_t c : copies)
          distinct_of[c] = int(distinct.size());
        distinct.push_back({corners[copies[0]], int(copies[0])});
      });
  return distinct;
}

std::vector<int> order_in_space(const PlainMesh &plain, const std::vector<DistinctCell> &cells)
{
  std::vector<Point> centers;
  centers.reserve(cells.size());
  for (const DistinctCell &cell : cells)
    centers.push_back(
        make_polygon(plain.vertices, cell.corners.data(), plain.cells[cell.index].n_vertices())
            .center());
  return z_order(centers);
}

/// Appends a cell to @p mesh, and those of its vertices that have no number yet.
void append(const PlainMesh &plain, const DistinctCell &source, std::vector<int> &vertex_numbers,
            CoarseMesh &mesh)
{
  mesh.plain_cells.push_back(source.index);
  CoarseCell &cell = mesh.cells.emplace_back();
  cell.shape = plain.cells[source.index].shape;
  for (int v = 0; v < plain.cells[source.index].n_vertices(); ++v)
  {
    int &number = vertex_numbers[source.corners[v]];
    if (number < 0)
    {
      number = static_cast<int>(mesh.vertices.size());
      const Point &p = plain.vertices[source.corners[v]];
      mesh.vertices.push_back({p[0], p[1], 0});
    }
    cell.vertices[v] = number;
  }
  if (cell.shape == Shape::quadrilateral)
    std::swap(cell.vertices[2], cell.vertices[3]);
}

CoarseMesh make_flat_mesh(const PlainMesh &plain)
{
  check_coordinates(plain);
  std::vector<int> distinct_of;
  const std::vector<DistinctCell> cells = distinct_cells(plain, distinct_of);

  CoarseMesh mesh;
  mesh.notes = plain.notes;
  if (!plain.uncut.empty())
    mesh.notes.push_back(fmt::format("{} of the file's cells have more than four corners, or are "
                                     "not convex, and are split into triangles.",
                                     plain.uncut.size()));
  mesh.vertices.reserve(plain.vertices.size());
  mesh.cells.reserve(cells.size());
  mesh.plain_cells.reserve(cells.size());
  std::vector<int> vertex_numbers(plain.vertices.size(), -1);
  std::vector<std::uint32_t> cell_numbers(cells.size());
  for (const int c : order_in_space(plain, cells))
  {
    cell_numbers[c] = static_cast<std::uint32_t>(mesh.cells.size());
    append(plain, cells[c], vertex_numbers, mesh);
  }
  find_boundary(plain, vertex_numbers, mesh);
  find_inner_edges(plain, vertex_numbers, mesh);
  note_omissions(plain, vertex_numbers, mesh);
  const MiddleNodes middles = find_middle_nodes(plain, vertex_numbers, mesh);

  for (int &cell : distinct_of)
    cell = static_cast<int>(cell_numbers[cell]);
  add_variables(plain, vertex_numbers, middles, distinct_of, mesh);
  return mesh;
}
} // namespace

CoarseMesh make_coarse_mesh(const PlainMesh &plain, const unsigned refinements)
{
  check_arrays(plain);
  CoarseMesh mesh = plain.dim() == 2 ? make_flat_mesh(plain) : make_solid_mesh(plain);
  mesh.refinements = refinements;
  mesh.periodic_curves = plain.periodic_curves;
  return mesh;
}
} // namespace bmz
