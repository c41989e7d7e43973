#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/ordering.h>
#include <bmz/space/sampling.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace bmz
{
namespace
{
/// For each cell, one bit per side through which the flow at its centre leaves. Where nothing
/// crosses a side, a fixed direction decides.
std::vector<std::uint8_t> outflow_sides(const LocalMesh &mesh, const Problem &problem,
                                        const double time)
{
  constexpr int chunk = 4096;
  std::vector<std::uint8_t> outflows(mesh.n_cells());
  std::vector<Jacobian> jacobians;
  for (int first = 0; first < mesh.n_cells(); first += chunk)
  {
    const int last = std::min(first + chunk, mesh.n_cells());
    SamplePoints centers(mesh);
    jacobians.clear();
    for (int cell = first; cell < last; ++cell)
    {
      const CellMap map(mesh, cell);
      centers.add(cell, map.position(map.cell.center()));
      jacobians.push_back(map.center_jacobian());
    }
    std::vector<Point> velocities;
    try
    {
      velocities = centers.evaluate(problem.velocity, time);
    }
    catch (const InputError &)
    {
      // A vortex may be singular at a cell's centre, where the method never looks.
      velocities.resize(centers.size());
    }
    for (int cell = first; cell < last; ++cell)
    {
      Point a = velocities[cell - first];
      const double bias = 1e-9 * (std::abs(a[0]) + std::abs(a[1]) + std::abs(a[2])) + 1e-100;
      a = jacobians[cell - first].pull_back({a[0] + bias, a[1] + 0.7 * bias, a[2] + 0.4 * bias});
      const ReferenceCell &reference = reference_cell(mesh.cells[cell].shape);
      for (int side = 0; side < reference.n_sides(); ++side)
        if (dot(a, reference.normals[side]) > 0)
          outflows[cell] |= 1U << side;
    }
  }
  return outflows;
}

/// Sorts the cells topologically. Taking the cell that became ready last follows the rows of a
/// regular mesh. Where streamlines close, the cell that has waited longest goes first.
std::vector<int> sweep_cells(const LocalMesh &mesh, const std::vector<std::uint8_t> &outflows)
{
  const auto for_downstream = [&](const int cell, const auto &visit)
  {
    for (int side = reference_cell(mesh.cells[cell].shape).n_sides() - 1; side >= 0; --side)
      if (const int other = mesh.neighbors_of(cell)[side];
          ((outflows[cell] >> side) & 1U) != 0 && other != LocalMesh::no_neighbor)
      {
        const int *back = mesh.neighbors_of(other);
        if (((outflows[other] >> (std::find(back, back + 6, cell) - back)) & 1U) == 0)
          visit(other);
      }
  };
  constexpr std::int8_t done = -1;
  std::vector<std::int8_t> n_awaited(mesh.n_cells(), 0);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for_downstream(cell, [&](const int other) { ++n_awaited[other]; });
  std::vector<int> ready;
  for (int cell = mesh.n_cells() - 1; cell >= 0; --cell)
    if (n_awaited[cell] == 0)
      ready.push_back(cell);

  std::vector<int> order;
  std::vector<int> waiting;
  std::size_t oldest = 0;
  int untouched = 0;
  while (static_cast<int>(order.size()) < mesh.n_cells())
  {
    if (ready.empty())
      ready.push_back(oldest < waiting.size() ? waiting[oldest++] : untouched++);
    const int cell = ready.back();
    ready.pop_back();
    if (n_awaited[cell] == done)
      continue;
    n_awaited[cell] = done;
    order.push_back(cell);
    for_downstream(cell,
                   [&](const int other)
                   {
                     if (n_awaited[other] != done)
                       (--n_awaited[other] == 0 ? ready : waiting).push_back(other);
                   });
  }
  return order;
}
} // namespace

Distribution order_downstream(Discretization &discretization, const double time, MPI_Comm comm)
{
  const LocalMesh &mesh = discretization.mesh;
  Unknowns &unknowns = discretization.unknowns;
  Distribution result{comm,
                      unknowns.n_global,
                      unknowns.first_owned,
                      unknowns.n_owned,
                      unknowns.ghosts,
                      unknowns.ghost_owners,
                      {},
                      {}};
  std::vector<int> cells;
  collectively(comm, [&]
               { cells = sweep_cells(mesh, outflow_sides(mesh, discretization.problem, time)); });

  static const int mode = getenv("MODE") ? atoi(getenv("MODE")) : 0;
  LargeVector<int> numbers(unknowns.n_local(), -1);
  std::vector<std::uint8_t> remaining(unknowns.n_local(), 0);
  if (mode & 1)
    for (const int cell : cells)
      for (int i = 0; i < discretization.space(cell).n_outer; ++i)
        ++remaining[unknowns.of(cell)[i]];
  int next = 0;
  result.sweep.reserve(unknowns.n_local());
  for (const int cell : cells)
    for (int k = 0, n = discretization.space(cell).n_outer; k < n; ++k)
      if (const int i = unknowns.of(cell)[mode & 2 ? k : n - 1 - k];
          mode & 1 ? --remaining[i] == 0 : numbers[i] < 0)
      {
        numbers[i] = i < unknowns.n_owned ? next++ : i;
        result.sweep.push_back(numbers[i]);
      }
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int k = 0; k < discretization.space(cell).n_outer; ++k)
    {
      int &index = unknowns.of_cells[std::size_t(cell) * unknowns.stride + k];
      index = numbers[index];
    }

  if (n_ranks(comm) > 1)
  {
    result.connect();
    Vector globals(unknowns.n_local());
    for (int i = 0; i < unknowns.n_owned; ++i)
      globals[i] = unknowns.first_owned + numbers[i];
    result.exchange.update_ghosts(globals.data());
    std::copy(globals.begin() + unknowns.n_owned, globals.end(), unknowns.ghosts.begin());
    result.ghosts = unknowns.ghosts;
    result.connect();
  }
  return result;
}
} // namespace bmz
