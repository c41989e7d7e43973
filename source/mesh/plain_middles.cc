#include "plain_middles.h"

#include <bmz/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A smaller share of a cell's size is round-off, and no bulge.
constexpr double least_bulge = 1e-10;

/// The ends of an edge in the CoarseMesh, the lower first, and its middle node.
using Middle = std::pair<std::pair<int, int>, int>;

void check_middle_nodes(const PlainMesh &plain)
{
  if (plain.middle_nodes.size() != plain.cells.size())
    throw InputError(plain.name + ": the middle nodes do not match the cells.");
  for (const std::array<int, 5> &nodes : plain.middle_nodes)
    for (const int node : nodes)
      if (node < -1 || node >= static_cast<int>(plain.vertices.size()))
        throw InputError(fmt::format("{}: there is no vertex {}.", plain.name, node));
}

/// Sorted. Both cells of an edge take its middle from here, so they cannot part.
std::vector<Middle> middles_of_edges(const PlainMesh &plain, const std::vector<int> &vertex_numbers)
{
  std::vector<Middle> middles;
  for (std::size_t c = 0; c < plain.cells.size(); ++c)
    for (int k = 0, n = plain.cells[c].n_vertices(); k < n; ++k)
      if (const int node = plain.middle_nodes[c][k]; node >= 0)
        middles.emplace_back(std::minmax(vertex_numbers[plain.cells[c].vertices[k]],
                                         vertex_numbers[plain.cells[c].vertices[(k + 1) % n]]),
                             node);
  std::sort(middles.begin(), middles.end());
  return middles;
}

int middle_of(const PlainMesh &plain, const CoarseMesh &mesh, const std::vector<Middle> &middles,
              const std::pair<int, int> &ends)
{
  constexpr double tolerance = 1e-3;
  const auto first = std::lower_bound(middles.begin(), middles.end(), Middle(ends, 0));
  const Point &from = mesh.vertices[ends.first];
  const Point &to = mesh.vertices[ends.second];
  for (auto other = first; other != middles.end() && other->first == ends; ++other)
    if (length(difference(plain.vertices[other->second], plain.vertices[first->second])) >
        tolerance * length(difference(to, from)))
      throw InputError(fmt::format("{}: the elements at the edge from {} to {} give it different "
                                   "middle nodes.",
                                   plain.name, describe(from), describe(to)));
  return first != middles.end() && first->first == ends ? first->second : -1;
}

/// The @p middle_value takes a vertex of the PlainMesh, and the @p corner_value one of the cell's.
template <typename CornerValue, typename MiddleValue>
AtMiddles coefficients_in(const CoarseCell &cell, const std::array<int, 5> &nodes,
                          const CornerValue &corner_value, const MiddleValue &middle_value)
{
  std::array<double, 4> corners{};
  std::transform(cell.vertices.begin(), cell.vertices.begin() + 4, corners.begin(), corner_value);
  AtMiddles middles{};
  for (std::size_t k = 0; k < nodes.size(); ++k)
    middles[k] = nodes[k] < 0 ? std::nan("") : middle_value(nodes[k]);
  return middle_coefficients(cell.shape, corners, middles);
}

Bulges bulges_of(const PlainMesh &plain, const CoarseMesh &mesh, const std::size_t c,
                 const std::array<int, 5> &nodes)
{
  const CoarseCell &cell = mesh.cells[c];
  Bulges bulges{};
  for (int d = 0; d < 2; ++d)
  {
    const AtMiddles offsets = coefficients_in(
        cell, nodes, [&](const int v) { return mesh.vertices[v][d]; },
        [&](const int node) { return plain.vertices[node][d]; });
    for (std::size_t k = 0; k < offsets.size(); ++k)
      bulges[k][d] = offsets[k];
  }
  const double size =
      CellMap(cell.shape, mesh.vertices.data(), cell.vertices.data()).longest_edge();
  for (Point &bulge : bulges)
    if (!(length(bulge) <= size))
      throw InputError(fmt::format("{}: a middle node of element {} lies far outside it.",
                                   plain.name, plain.cells[mesh.plain_cells[c]].number));
    else if (length(bulge) < least_bulge * size)
      bulge = {};
  return bulges;
}
} // namespace

MiddleNodes find_middle_nodes(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                              CoarseMesh &mesh)
{
  if (plain.middle_nodes.empty() || mesh.dim != 2)
    return {};
  check_middle_nodes(plain);
  const std::vector<Middle> middles = middles_of_edges(plain, vertex_numbers);
  MiddleNodes result;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
  {
    const CoarseCell &cell = mesh.cells[c];
    std::array<int, 5> nodes = {-1, -1, -1, -1, plain.middle_nodes[mesh.plain_cells[c]].back()};
    std::size_t side = 0;
    for (const std::vector<int> &ends : reference_cell(cell.shape).sides)
      nodes[side++] = middle_of(plain, mesh, middles,
                                std::minmax(cell.vertices[ends[0]], cell.vertices[ends[1]]));
    result.push_back(nodes);
    mesh.bulges.push_back(bulges_of(plain, mesh, c, nodes));
  }
  if (std::all_of(mesh.bulges.begin(), mesh.bulges.end(),
                  [](const Bulges &bulges) { return bulges == Bulges{}; }))
    mesh.bulges = std::vector<Bulges>();
  return result;
}

std::vector<AtMiddles> middle_coefficients(const CoarseMesh &mesh, const MiddleNodes &middles,
                                           const std::vector<double> &values, const MeshData &data,
                                           const int component)
{
  std::vector<AtMiddles> result;
  result.reserve(middles.size());
  for (std::size_t c = 0; c < middles.size(); ++c)
    result.push_back(coefficients_in(
        mesh.cells[c], middles[c], [&](const int v) { return values[v]; },
        [&](const std::size_t node) { return data.values[node * data.n_components + component]; }));
  return result;
}
} // namespace bmz
