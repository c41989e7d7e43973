#include <bmz/base/parallel.h>
#include <bmz/space/ordering.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>

namespace bmz
{
namespace
{
/// One bit for each side through which the flow leaves a cell, and the bit `forward`.
using Outflows = std::uint8_t;

/// Whether the flow has a positive component along this direction, which is next to the x-axis.
/// Each closed streamline has cells with and without, unless it lies in a plane across it.
constexpr Point heading = {1, 1.3e-4, 1.7e-8};
constexpr Outflows forward = 1U << 7U;

/// Where nothing crosses a side, a fixed direction decides.
Outflows outflows_of(const ReferenceCell &cell, const Jacobian &jacobian, const Point &a)
{
  const double bias = 1e-9 * (std::abs(a[0]) + std::abs(a[1]) + std::abs(a[2])) + 1e-100;
  const Point b = jacobian.pull_back({a[0] + 0.4 * bias, a[1] + 0.7 * bias, a[2] + bias});
  Outflows outflows = dot(a, heading) > 0 ? forward : 0;
  for (int side = 0; side < cell.n_sides(); ++side)
    if (dot(b, cell.normals[side]) > 0)
      outflows |= 1U << side;
  return outflows;
}

std::vector<Outflows> find_outflows(const LocalMesh &mesh, const std::vector<Point> &velocities)
{
  std::vector<Outflows> outflows(mesh.n_cells());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    outflows[cell] =
        outflows_of(mesh.reference(cell), mesh.map(cell).center_jacobian(), velocities[cell]);
  return outflows;
}

/// Sorts the cells topologically, as a front that moves with the flow. Where streamlines close, the
/// cell that has waited longest goes first, which counts as a cut. If @p opened, the front does not
/// wait where the flow turns back.
std::vector<int> sweep_cells(const LocalMesh &mesh, const std::vector<Outflows> &outflows,
                             const bool opened, int &n_cuts)
{
  const auto leaves = [&](const int cell, const int side)
  { return ((outflows[cell] >> side) & 1U) != 0; };
  const auto for_downstream = [&](const int cell, const auto &visit)
  {
    for (int side = 0; side < mesh.reference(cell).n_sides(); ++side)
      if (const int other = mesh.neighbors_of(cell)[side];
          leaves(cell, side) && other != LocalMesh::no_neighbor &&
          !leaves(other, mesh.facing(cell, side).side) &&
          !(opened && ((outflows[cell] ^ outflows[other]) & forward) != 0))
        visit(other);
      else if (leaves(cell, side) && mesh.hangs(cell, side))
        for (const HangingSide &behind : mesh.hanging_behind(cell, side))
          if (!leaves(behind.other, behind.other_side))
            visit(behind.other);
  };
  constexpr std::int8_t done = -1;
  std::vector<std::int8_t> n_awaited(mesh.n_cells(), 0);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for_downstream(cell, [&](const int other) { ++n_awaited[other]; });
  std::deque<int> ready;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (n_awaited[cell] == 0)
      ready.push_back(cell);

  std::vector<int> order;
  std::deque<int> waiting;
  int untouched = 0;
  while (static_cast<int>(order.size()) < mesh.n_cells())
  {
    const bool cut = ready.empty();
    if (cut && waiting.empty())
      waiting.push_back(untouched++);
    std::deque<int> &queue = cut ? waiting : ready;
    const int cell = queue.front();
    queue.pop_front();
    if (n_awaited[cell] == done)
      continue;
    n_awaited[cell] = done;
    order.push_back(cell);
    n_cuts += cut ? 1 : 0;
    for_downstream(cell,
                   [&](const int other)
                   {
                     if (n_awaited[other] != done)
                       (--n_awaited[other] == 0 ? ready : waiting).push_back(other);
                   });
  }
  return order;
}

/// The own unknowns between the cells whose flow runs forward and the others.
std::vector<int> find_cuts(const std::vector<Outflows> &outflows, const Unknowns &unknowns)
{
  constexpr std::uint8_t both = 3;
  std::vector<std::uint8_t> kinds(unknowns.n_owned, 0);
  for (int cell = 0; cell < static_cast<int>(outflows.size()); ++cell)
    for (int k = 0; k < unknowns.stride; ++k)
      if (const int i = unknowns.of(cell)[k]; i >= 0 && i < unknowns.n_owned)
        kinds[i] |= (outflows[cell] & forward) != 0 ? 1 : 2;
  std::vector<int> cuts;
  for (int i = 0; i < unknowns.n_owned; ++i)
    if (kinds[i] == both)
      cuts.push_back(i);
  return cuts;
}
} // namespace

Sweep order_downstream(const LocalMesh &mesh, const std::vector<Point> &velocities,
                       Unknowns &unknowns)
{
  MPI_Comm comm = unknowns.comm;
  std::vector<int> cells;
  int n_cuts = 0;
  std::vector<Outflows> outflows;
  collectively(comm,
               [&]
               {
                 outflows = find_outflows(mesh, velocities);
                 cells = sweep_cells(mesh, outflows, false, n_cuts);
               });
  Sweep sweep;
  sweep.has_loops = anywhere(n_cuts > 0, comm);
  sweep.circular = anywhere(n_cuts > 8 + std::sqrt(mesh.n_cells()) / 10, comm);
  if (sweep.circular)
    cells = sweep_cells(mesh, outflows, true, n_cuts);

  // An unknown comes with the last of its cells, and there the bubbles come before the vertices.
  // A master counts the cells of the unknowns that hang on it.
  const auto with_masters = [&unknowns](const int i, const auto &visit)
  {
    if (unknowns.hangs(i))
      unknowns.for_masters(i, [&visit](const int master, double /*weight*/) { visit(master); });
    visit(i);
  };
  LargeVector<int> numbers(unknowns.n_local(), 0);
  for (const int i : unknowns.of_cells)
    if (i >= 0)
      with_masters(i, [&numbers](const int j) { --numbers[j]; });
  int next = 0;
  sweep.order.reserve(unknowns.n_local());
  for (int i = unknowns.n_owned; i < unknowns.n_local(); ++i)
    if (numbers[i] == 0)
      sweep.order.push_back(i);
  const auto pass = [&](const int i)
  {
    if (++numbers[i] != 0)
      return;
    numbers[i] = i < unknowns.n_owned ? next++ : 0;
    sweep.order.push_back(i);
  };
  for (const int cell : cells)
    for (int k = unknowns.stride - 1; k >= 0; --k)
      if (const int i = unknowns.of(cell)[k]; i >= 0)
        with_masters(i, pass);

  const int n_owned = unknowns.n_owned;
  const std::vector<int> global = global_numbers(unknowns, numbers.data(), n_owned);
  unknowns = renumbered(std::move(unknowns), global, n_owned);
  for (int &i : sweep.order)
    i = unknowns.local(global[i]);
  sweep.is_vertex.resize(unknowns.n_local());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0; v < mesh.reference(cell).n_vertices(); ++v)
      sweep.is_vertex[unknowns.of(cell)[v]] = !unknowns.hangs(unknowns.of(cell)[v]);
  if (sweep.circular)
    sweep.cuts = find_cuts(outflows, unknowns);
  return sweep;
}
} // namespace bmz
