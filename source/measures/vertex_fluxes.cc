#include "vertex_fluxes.h"

#include <bmz/base/dense.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A link counts with at least this fraction of the greatest weight at its vertex. The elimination
/// loses as many digits.
constexpr double least_weight = 1e-5;
} // namespace

VertexFluxes::VertexFluxes(const Space &space, std::vector<Vector> residuals)
    : space(space), n_fans(space.contacts.n_fans), rests(std::move(residuals)),
      conductances(n_fans > 1 ? n_fans : 0, Vector(space.unknowns.n_local(), 0.0)),
      links(n_fans * (n_fans + 1) / 2, Vector(space.unknowns.n_local(), 0.0))
{
}

int VertexFluxes::link(const int from, const int to)
{
  const auto [low, high] = std::minmax({from, to == outside ? from : to});
  return high * (high + 1) / 2 + low;
}

void VertexFluxes::add_face(const Node &from, const int to, const double estimate,
                            const double weight)
{
  if (from.fan == to)
    return;
  rests[from.fan][from.unknown] += estimate;
  if (to != outside)
    rests[to][from.unknown] -= estimate;
  links[link(from.fan, to)][from.unknown] += weight;
}

void VertexFluxes::add_conductance(const Node &node, const double conductance)
{
  if (n_fans > 1)
    conductances[node.fan][node.unknown] += conductance;
}

/// The corrections are differences of a potential that each fan has, and that is 0 outside.
void VertexFluxes::solve_vertex(const int i)
{
  double most = 0;
  for (const Vector &weights : links)
    most = std::max(most, weights[i]);
  if (most == 0)
    return;
  const auto weight = [&](const int k, const int l)
  {
    const double given = links[link(k, l)][i];
    return given > 0 ? std::max(given / most, least_weight) : 0;
  };
  const int width = n_fans + 1;
  std::vector<double> rows(std::size_t(n_fans) * width, 0.0);
  bool leads_outside = false;
  int stiffest = 0;
  for (int k = 0; k < n_fans; ++k)
  {
    for (int l = 0; l < n_fans; ++l)
    {
      rows[k * width + k] += weight(k, l);
      rows[k * width + l] -= l != k ? weight(k, l) : 0;
    }
    rows[k * width + k] += rows[k * width + k] == 0 ? 1 : 0;
    rows[k * width + n_fans] = -rests[k][i];
    leads_outside = leads_outside || weight(k, k) > 0;
    stiffest = k > 0 && conductances[k][i] > conductances[stiffest][i] ? k : stiffest;
  }
  rows[stiffest * width + stiffest] += leads_outside ? 0 : 1;
  solve_in_place(rows.data(), n_fans, width);

  const auto potential = [&](const int k) { return rows[k * width + n_fans]; };
  for (int k = 0; k < n_fans; ++k)
    for (int l = 0; l <= k; ++l)
      if (double &entry = links[link(k, l)][i]; entry > 0)
        entry = weight(k, l) * (potential(k) - (l != k ? potential(l) : 0)) / entry;
}

void VertexFluxes::solve()
{
  // A hanging vertex has its residual in its masters', and takes its correction from them.
  for (std::vector<Vector> *list : {&rests, &conductances, &links})
    for (Vector &values : *list)
      space.unknowns.collect(values.data());
  for (int i = 0; i < space.unknowns.n_owned; ++i)
    solve_vertex(i);
  for (Vector &values : links)
  {
    space.unknowns.update_ghosts(values.data());
    space.unknowns.distribute(values.data());
  }
}

double VertexFluxes::correction(const Node &from, const int to) const
{
  if (from.fan == to)
    return 0;
  return (from.fan < to ? -1 : 1) * links[link(from.fan, to)][from.unknown];
}
} // namespace bmz
