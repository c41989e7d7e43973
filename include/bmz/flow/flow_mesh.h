#pragma once

#include <bmz/flow/cell_exchange.h>
#include <bmz/flow/junctions.h>

#include <unordered_map>

namespace bmz
{
/// What a solve may do to the flow through a side.
enum class SideKind : std::uint8_t
{
  /// It changes, alike for both cells.
  inner,
  /// It changes, and the head there does not.
  free,
  /// It changes with the other members of its Junction.
  hanging,
  fixed
};

/// The cells on which a flow is to balance, and how they are joined.
struct FlowMesh
{
  /// At first all cells are active, and the boundary is fixed. The @p cells must outlive the
  /// object.
  FlowMesh(const LocalMesh &cells, MPI_Comm comm);

  const LocalMesh &cells;
  CellExchange exchange;
  /// The own cells that take part, and for own and ghost cells whether they do.
  std::vector<int> active;
  std::vector<bool> is_active;
  /// These two go by index(), for own and ghost cells. The latter are the two-point ones.
  std::vector<SideKind> kinds;
  Vector conductances;
  /// Empty, or by index(): half the resistance of a barrier on the side. The conductances hold it.
  Vector resistances;
  std::vector<Junction> junctions;
  /// By the index() of a side, the place of its junction among those.
  std::unordered_map<std::size_t, std::size_t> junction_numbers;

  MPI_Comm comm() const { return exchange.comm(); }
  int n_sides(const int cell) const { return shape_sizes[cells.cells[cell].shape].n_sides; }
  int width() const { return 2 * cells.dim; }
  std::size_t index(const int cell, const int side) const
  {
    return std::size_t(cell) * width() + side;
  }
  std::size_t index(const Junction::Member &member) const
  {
    return index(member.cell, member.side);
  }
  const Junction &junction(const int cell, const int side) const
  {
    return junctions[junction_numbers.at(index(cell, side))];
  }
  int neighbor(const int cell, const int side) const { return cells.neighbors_of(cell)[side]; }
  /// The index() of a side in the neighbour behind it.
  std::size_t opposite(const int cell, const int side) const
  {
    return index(neighbor(cell, side), cells.facing(cell, side).side);
  }
  /// The neighbour's mode on a side that is the cell's own mode k, if it is multiplied by the sign.
  struct Partner
  {
    int mode;
    double sign;
  };
  Partner partner(int cell, int side, int k) const;
  /// From the cell's centroid to the neighbour's, or to a free side. It is 0 for any other.
  double conductance(int cell, int side) const;
  /// From the coarse cell's centroid to the mean of the fine ones'.
  double conductance(const Junction &junction) const;
  /// The mean of those to the two sides across each axis of a box.
  Point axis_conductances(int cell) const;

  /// Leaves only the own cells of a @p list active, and fixes the sides around them. Collective.
  void restrict_to(std::vector<int> list);
};

/// Gives the two cells of each side one outflow, nearer to that of the nearer centroid. An inactive
/// cell keeps its own. Collective.
void agree_on_sides(const FlowMesh &mesh, Velocity &velocity);

/// Adds a @p flow to the @p modes of a side, with the same speed all over it.
void add_evenly(const LocalMesh &mesh, int cell, int side, double flow, double *modes);
} // namespace bmz
