#include <bmz/sampling/sampling.h>
#include <bmz/system/discrete_problem.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>
#include <tuple>
#include <unordered_map>

namespace bmz
{
namespace
{
/// Gives equal keys equal numbers, counting from 0.
template <typename Key>
class Numbering
{
public:
  int operator()(const Key &key)
  {
    if (numbers.empty() || key != last)
    {
      last = key;
      last_number = numbers.try_emplace(key, size()).first->second;
    }
    return last_number;
  }
  int size() const { return static_cast<int>(numbers.size()); }

private:
  std::unordered_map<Key, int, boost::hash<Key>> numbers;
  Key last{};
  int last_number = 0;
};

/// All that a cell's matrices depend on where the coefficients are constant.
struct Signature
{
  static constexpr int hanging = std::numeric_limits<int>::min();

  int outline = 0;
  /// The neighbour's outline and side, or below zero the boundary condition.
  std::array<int, most_sides> sides{};
  /// The cell itself, if no other can be like it.
  int only_cell = -1;
  /// That of the first vertex, if the Coordinates have one.
  double radius = 0;

  auto tied() const { return std::tie(outline, sides, only_cell, radius); }
  bool operator==(const Signature &other) const { return tied() == other.tied(); }
  bool operator!=(const Signature &other) const { return !(*this == other); }
};

std::size_t hash_value(const Signature &signature)
{
  return boost::hash_value(signature.tied());
}

/// The cell's vertices as seen from its first, without the digits that round-off may have touched.
template <int dim>
auto outline(const LocalMesh &mesh, const int cell)
{
  std::array<double, std::size_t{dim} * ((1 << dim) - 1)> offsets{};
  const int *vertices = mesh.vertices_of(cell);
  const int n = reference_cell(mesh.cells[cell].shape).n_vertices();
  Point extent{};
  for (int v = 1; v < n; ++v)
    for (int d = 0; d < dim; ++d)
    {
      offsets[(v - 1) * dim + d] = mesh.vertices[vertices[v]][d] - mesh.vertices[vertices[0]][d];
      extent[d] = std::max(extent[d], std::abs(offsets[(v - 1) * dim + d]));
    }
  // Adding and subtracting a large number rounds to its last digit.
  for (int d = 0; d < dim; ++d)
  {
    const double large = std::ldexp(1.5, std::ilogb(1.3 * extent[d]) + 14);
    for (std::size_t k = d; k < offsets.size(); k += dim)
      offsets[k] = (offsets[k] + large) - large;
  }
  return offsets;
}

/// A number for each cell that is equal for translates, or nothing if few cells are.
template <int dim>
std::vector<int> outline_numbers(const LocalMesh &mesh)
{
  Numbering<decltype(outline<dim>(mesh, 0))> numbering;
  std::vector<int> numbers(mesh.n_cells());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    numbers[cell] = numbering(outline<dim>(mesh, cell));
    if (numbering.size() > 1000 + cell / 4)
      return {};
  }
  return numbers;
}
} // namespace

CellClasses classify_cells(const DiscreteProblem &discrete)
{
  const LocalMesh &mesh = discrete.mesh;
  CellClasses classes;
  classes.of_cells.resize(mesh.n_owned);
  std::vector<int> outlines;
  // A flow along a radius has a divergence, which the cells near a well treat in their own way.
  const Problem &problem = discrete.problem;
  if (!problem.coefficients.vary_in_space() &&
      (problem.n_wells() == 0 || problem.has_uniform_flow()))
    outlines = mesh.dim == 2 ? outline_numbers<2>(mesh) : outline_numbers<3>(mesh);
  if (outlines.empty())
  {
    std::iota(classes.of_cells.begin(), classes.of_cells.end(), 0);
    classes.representatives = classes.of_cells;
    return classes;
  }

  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    outlines[cell] = 2 * outlines[cell] + (discrete.zoom_plan.holds_layer[cell] ? 1 : 0);

  std::set<int> with_points;
  for (const SourcePlace &place : discrete.source_places)
    for (const Location &host : place.hosts)
      with_points.insert(host.cell);

  Numbering<Signature> numbering;
  auto face = discrete.faces.begin();
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    Signature signature;
    signature.outline = outlines[cell];
    if (mesh.coordinates.has_radius())
      signature.radius = mesh.vertex(cell, 0)[mesh.coordinates.radial];
    if (with_points.count(cell) != 0)
      signature.only_cell = cell;
    for (int side = 0; mesh.dim == 2 && side < mesh.reference(cell).n_sides(); ++side)
      if (const int neighbor = mesh.neighbors_of(cell)[side]; neighbor != LocalMesh::no_neighbor)
        signature.sides[side] = most_sides * outlines[neighbor] + mesh.facing(cell, side).side;
      else if (mesh.hangs(cell, side))
        signature.sides[side] = Signature::hanging;
    for (; face != discrete.faces.end() && face->cell == cell; ++face)
    {
      signature.sides[face->side] = -1 - face->label.condition;
      if (discrete.condition(*face).alpha.varies_in_space || !face->pieces.empty())
        signature.only_cell = cell;
    }
    classes.of_cells[cell] = numbering(signature);
    if (numbering.size() > static_cast<int>(classes.representatives.size()))
      classes.representatives.push_back(cell);
  }
  return classes;
}
} // namespace bmz
