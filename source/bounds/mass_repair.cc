#include <bmz/base/parallel.h>
#include <bmz/bounds/mass_repair.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr int most_rounds = 12;
/// The share of the debts that may stay unpaid.
constexpr double tolerance = 1e-12;
/// The room that every vertex is thought to have, as a share of the mean debt.
constexpr double least_room = 1e-3;
} // namespace

MassRepair::MassRepair(const Discretization &discretization, const Partition &partition,
                       const std::vector<Bound> &bounds)
    : discretization(discretization), partition(partition), bounds(bounds),
      volumes(vertex_volumes(discretization))
{
  partition.add_to_owners(volumes.data());
}

/// For each own vertex, the sum over its cells of the values at their vertices.
Vector MassRepair::neighbor_sums(Vector values) const
{
  partition.update_ghosts(values.data());
  Vector sums(values.size(), 0.0);
  for (int cell = 0; cell < discretization.mesh.n_cells(); ++cell)
  {
    const int *indices = discretization.unknowns.of(cell);
    const int n = discretization.space(cell).element.n_vertices;
    const double total = sum_of(0, n, [&](const int v) { return values[indices[v]]; });
    for (int v = 0; v < n; ++v)
      sums[indices[v]] += total;
  }
  return sums;
}

/// In each round the debts move one cell further, in proportion to the room that the vertices have,
/// and each vertex pays what it can. @p sign is 1 for mass that must go, and -1 for mass that is
/// due.
double MassRepair::settle(Vector debts, const double sign, Vector &u) const
{
  MPI_Comm comm = partition.comm;
  const auto total = [&](const auto &term)
  {
    return sum(sum_of(std::size_t{0}, bounds.size(), [&](auto k) { return term(bounds[k].index); }),
               comm);
  };
  const double at_first = total([&](const int i) { return debts[i]; });
  const double limit = sign > 0 ? discretization.method.low : discretization.method.high;
  if (at_first == 0 || !std::isfinite(limit))
    return at_first;
  const auto room = [&](const int i) { return std::max(sign * (u[i] - limit), 0.0); };
  // Where no neighbour has room, this spreads a debt evenly.
  const double floor = least_room * at_first / total([&](const int i) { return volumes[i]; });

  double left = at_first;
  Vector weights(debts.size(), 0.0);
  for (int round = 0; round < most_rounds && left > tolerance * at_first; ++round)
  {
    for (const Bound &bound : bounds)
      weights[bound.index] = volumes[bound.index] * (room(bound.index) + floor);
    const Vector offered = neighbor_sums(weights);
    for (const Bound &bound : bounds)
      debts[bound.index] /= offered[bound.index];
    const Vector shares = neighbor_sums(debts);
    for (const Bound &bound : bounds)
    {
      const int i = bound.index;
      const double debt = shares[i] * weights[i];
      const double paid = std::min(debt, room(i) * volumes[i]);
      u[i] = std::clamp(u[i] - sign * paid / volumes[i], discretization.method.low,
                        discretization.method.high);
      debts[i] = debt - paid;
    }
    left = total([&](const int i) { return debts[i]; });
  }
  return left;
}

double MassRepair::repair(const std::vector<double> &added, Vector &u) const
{
  double left = 0;
  for (const double sign : {1, -1})
  {
    Vector debts(partition.n_local(), 0.0);
    for (std::size_t k = 0; k < bounds.size(); ++k)
      debts[bounds[k].index] = std::max(sign * added[k], 0.0);
    left += sign * settle(std::move(debts), sign, u);
  }
  partition.update_ghosts(u.data());
  return left;
}
} // namespace bmz
