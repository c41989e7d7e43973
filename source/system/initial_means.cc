#include <bmz/base/parallel.h>
#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/skeleton_means.h>
#include <bmz/system/initial_means.h>
#include <bmz/system/projection.h>
#include <bmz/system/rough_cells.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// Where the data's value at a vertex and the projection's differ by this fraction of the range,
/// the outline's values say nothing of the cell, as beside a narrow peak.
constexpr double unrelated = 0.25;
constexpr int most_rounds = 50;

double measure(const SkeletonMean &mean, const AtPoints<> &vertex_values)
{
  return std::inner_product(vertex_values.begin(), vertex_values.end(), mean.of_vertices.begin(),
                            0.0);
}

AtPoints<> vertex_values(const DiscreteProblem &d, const int cell, const Vector &u)
{
  AtPoints<> values{};
  for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
    values[v] = u[d.unknowns.of(cell)[v]];
  return values;
}
} // namespace

InitialMeans::InitialMeans(const DiscreteProblem &discrete) : d(discrete)
{
  collectively(d.comm(), [this] { sample(); });
  range = over_ranks(range, d.comm());
}

void InitialMeans::sample()
{
  const Field &data = d.problem.initial_value;
  const std::size_t stride = d.largest_space().n_skeleton;
  projections.resize(d.mesh.n_owned);
  seen_means.resize(d.mesh.n_owned * stride);
  for (const CellRange &cells : cell_chunks(d.mesh.n_owned))
  {
    SamplePoints points(d.mesh);
    for (int cell = cells.first; cell < cells.last; ++cell)
    {
      const CellMap map = d.mesh.map(cell);
      points.add_cell(cell);
      for (int f = 0; f < d.space(cell).n_skeleton; ++f)
        for (const Point &p : skeleton_means(d.space(cell).element)[f].points)
          points.add(cell, map.position(just_inside(p, map.cell.center())));
    }
    const std::vector<double> values = points.evaluate(data, 0);
    for (const double value : values)
      range.include(value);

    auto next = values.begin();
    for (int cell = cells.first; cell < cells.last; ++cell)
    {
      const LocalSpace &space = d.space(cell);
      for (int q = 0; q < space.element.n_vertices; ++q)
        projections[cell][q] = *next++;
      for (int f = 0; f < space.n_skeleton; ++f)
        for (const double weight : skeleton_means(space.element)[f].weights)
          seen_means[cell * stride + f] += weight * *next++;
    }
    for (const RoughCell &found : find_rough_cells(d.mesh, data, cells, 0, values))
    {
      const Projector projector(d.mesh, found.cell);
      const std::vector<WeightedValue> rule = adaptive_rule(data, projector.region, 0);
      projections[found.cell] = projector.project(rule);
      for (const WeightedValue &point : rule)
        range.include(point.value);
    }
  }
}

/// Neighbours see different values where the data jump between them, and get their average.
Vector InitialMeans::average_skeleton_means(const Range &allowed) const
{
  Vector sums(d.vector_size(), 0.0);
  Vector counts(d.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = d.space(cell);
    const Projector projector(d, cell);
    const AtPoints<> projected = projector.at_vertices(projector.limit(projections[cell], allowed));
    const double *seen = &seen_means[std::size_t(cell) * d.largest_space().n_skeleton];
    bool related = true;
    for (int v = 0; v < space.element.n_vertices; ++v)
      related = related && std::abs(seen[v] - projected[v]) <= unrelated * (range.high - range.low);
    for (int f = 0; f < space.n_skeleton; ++f)
    {
      const double mean = related ? seen[f] : measure(skeleton_means(space.element)[f], projected);
      sums[d.unknowns.of(cell)[f]] += std::clamp(mean, allowed.low, allowed.high);
      ++counts[d.unknowns.of(cell)[f]];
    }
  }
  d.unknowns.add_to_owners(sums.data());
  d.unknowns.add_to_owners(counts.data());
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    sums[i] /= counts[i];
  d.unknowns.update_ghosts(sums.data());
  return sums;
}

/// Turns the skeleton means in @p u into coefficients, and gives each cell its moments.
void InitialMeans::set_bubbles(const Range &allowed, Vector &u) const
{
  std::vector<bool> done(d.unknowns.n_owned, false);
  for (int cell = 0; cell < d.mesh.n_cells(); ++cell)
  {
    const LocalSpace &space = d.space(cell);
    const AtPoints<> corners = vertex_values(d, cell, u);
    for (int f = space.element.n_vertices; f < space.n_skeleton; ++f)
      if (const int i = d.unknowns.of(cell)[f]; i < d.unknowns.n_owned && !done[i])
      {
        done[i] = true;
        u[i] -= measure(skeleton_means(space.element)[f], corners);
      }
    if (cell >= d.mesh.n_owned)
      continue;
    const Projector projector(d, cell);
    const AtPoints<> projected = projector.at_vertices(projector.limit(projections[cell], allowed));
    for (int v = 0; v < space.n_interior; ++v)
      u[d.interior_start(cell) + v] = projected[v] - corners[v];
  }
}

/// Without element bubbles, each vertex takes the moment that its function lacks. What that pushes
/// out of the range goes to the vertices between the range's ends.
void InitialMeans::restore_mass(const Range &allowed, Vector &u) const
{
  Vector lacking(d.unknowns.n_local(), 0.0);
  Vector volumes = vertex_capacities(d);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const Projector projector(d, cell);
    const AtPoints<> corners = vertex_values(d, cell, u);
    for (int q = 0; q < projector.size(); ++q)
    {
      double rest = projections[cell][q];
      for (int v = 0; v < projector.size(); ++v)
        rest -= projector.value(q, v) * corners[v];
      for (int v = 0; v < projector.size(); ++v)
        lacking[d.unknowns.of(cell)[v]] += projector.weight(q) * projector.value(q, v) * rest;
    }
  }
  d.unknowns.add_to_owners(lacking.data());
  d.unknowns.add_to_owners(volumes.data());

  double excess = 0;
  for (int i = 0; i < d.unknowns.n_owned; ++i)
  {
    const double wanted = u[i] + lacking[i] / volumes[i];
    u[i] = std::clamp(wanted, allowed.low, allowed.high);
    excess += (wanted - u[i]) * volumes[i];
  }
  excess = sum(excess, d.comm());

  const auto room = [&](const double x)
  { return (x - allowed.low) / (allowed.high - allowed.low) * (allowed.high - x); };
  for (int round = 0; round < most_rounds && excess != 0; ++round)
  {
    double total = 0;
    for (int i = 0; i < d.unknowns.n_owned; ++i)
      total += room(u[i]) * volumes[i];
    total = sum(total, d.comm());
    if (!(total > 0))
      break;
    const double placed = std::clamp(excess, -total, total);
    for (int i = 0; i < d.unknowns.n_owned; ++i)
      u[i] += placed / total * room(u[i]);
    excess -= placed;
  }
}

Vector InitialMeans::project() const
{
  const Range allowed = {std::clamp(range.low, d.method.low, d.method.high),
                         std::clamp(range.high, d.method.low, d.method.high)};
  Vector u = average_skeleton_means(allowed);
  if (d.largest_space().n_interior == d.largest_space().element.n_vertices)
    set_bubbles(allowed, u);
  else
    restore_mass(allowed, u);
  d.unknowns.update_ghosts(u.data());
  return u;
}
} // namespace bmz
