#include <bmz/base/parallel.h>
#include <bmz/bounds/limiter.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// With element bubbles, each cell's mean is free. Without them, the free vertices hold the mass.
ControlVolumes find_control_volumes(const DiscreteProblem &d, const Dirichlet &dirichlet)
{
  ControlVolumes control_volumes;
  if (d.method.has_bubbles())
  {
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const AtPoints<> integrals = d.vertex_capacities(cell);
      control_volumes.add(std::accumulate(integrals.begin(), integrals.end(), 0.0),
                          d.unknowns.of(cell), d.space(cell).element.n_vertices);
    }
    return control_volumes;
  }
  Vector volumes = vertex_capacities(d);
  d.unknowns.add_to_owners(volumes.data());
  for (const VertexUnknown &vertex : own_vertices(d))
    if (!dirichlet.fixed[vertex.index])
      control_volumes.add(volumes[vertex.index], &vertex.index, 1);
  return control_volumes;
}

/// Vertices are neighbors if they share a cell.
NodeGraph vertex_graph(const DiscreteProblem &d)
{
  NodeGraph graph{vertex_capacities(d), {}};
  d.unknowns.add_to_owners(graph.volumes.data());
  d.unknowns.update_ghosts(graph.volumes.data());
  const auto for_pairs = [&d](const auto &visit)
  {
    for (int cell = 0; cell < d.mesh.n_cells(); ++cell)
    {
      const int *indices = d.unknowns.of(cell);
      const int n = d.space(cell).element.n_vertices;
      for (int v = 0; v < n; ++v)
        for (int w = 0; w < n && indices[v] < d.unknowns.n_owned; ++w)
          visit(indices[v], indices[w]);
    }
  };
  graph.neighbors = group_pairs(d.unknowns.n_owned, for_pairs);
  return graph;
}

/// Zhang and Shu's factor: the fraction of a cell's @p variation about its @p mean with which the
/// means ∫ u φ_i / ∫ φ_i keep the bounds. The variation is given by its values at the vertices.
double kept_fraction(const Element &e, const double *variation, const double mean,
                     const Range &bounds)
{
  const int n = e.n_vertices;
  double least = 0;
  double greatest = 0;
  for (int i = 0; i < n; ++i)
  {
    const double moment = sum_of(0, n, [&](int j) { return e.mass[i * n + j] * variation[j]; });
    least = std::min(least, moment);
    greatest = std::max(greatest, moment);
  }
  const double weight = e.cell.volume / n;
  const auto fraction = [](const double room, const double reach)
  { return reach > room ? room / reach : 1; };
  return std::min(fraction(weight * (mean - bounds.low), -least),
                  fraction(weight * (bounds.high - mean), greatest));
}
} // namespace

Limiter::Limiter(const DiscreteProblem &discrete, const Dirichlet &dirichlet)
    : discrete(discrete),
      redistribution(discrete.unknowns, find_control_volumes(discrete, dirichlet),
                     [&discrete] { return vertex_graph(discrete); }),
      values(redistribution.control_volumes.size())
{
  const DiscreteProblem &d = discrete;
  if (d.method.has_bubbles())
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const AtPoints<> integrals = d.vertex_capacities(cell);
      for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
        vertex_means.push_back(integrals[v] / redistribution.control_volumes.volumes[cell]);
    }

  std::vector<bool> seen(d.unknowns.n_local(), false);
  for (int cell = 0; cell < d.mesh.n_cells(); ++cell)
  {
    const Element &e = d.space(cell).element;
    const int *indices = d.unknowns.of(cell);
    for (int f = 0; f < d.space(cell).n_skeleton; ++f)
    {
      if (seen[indices[f]])
        continue;
      seen[indices[f]] = true;
      if (f < e.n_vertices)
        vertices.push_back(indices[f]);
      else if (indices[f] < d.unknowns.n_owned)
      {
        PatchMean mean{indices[f], static_cast<int>(e.carriers[f].size()), {}, {}};
        for (int k = 0; k < mean.n_vertices; ++k)
        {
          mean.vertices[k] = indices[e.carriers[f][k]];
          mean.weights[k] = e.cell.value(e.carriers[f][k], e.nodes[f]);
        }
        patch_means.push_back(mean);
      }
    }
  }
}

double Limiter::PatchMean::vertex_part(const Vector &u) const
{
  return sum_of(0, n_vertices, [&](const int k) { return weights[k] * u[vertices[k]]; });
}

/// Clamps the values at the vertices and the means over the sides and ridges. These hold no mass,
/// since the element bubbles make up for them.
void Limiter::limit_skeleton(const Range &bounds, Vector &u) const
{
  const auto [low, high] = bounds;
  for (const PatchMean &mean : patch_means)
    u[mean.index] = std::clamp(u[mean.index] + mean.vertex_part(u), low, high);
  for (const int i : vertices)
    u[i] = std::clamp(u[i], low, high);
  for (const PatchMean &mean : patch_means)
    u[mean.index] -= mean.vertex_part(u);
  discrete.unknowns.update_ghosts(u.data());
}

Limiter::Masses Limiter::redistribute(const Range &bounds)
{
  const double bound = std::isfinite(bounds.low) ? bounds.low : bounds.high;
  const std::vector<double> &volumes = redistribution.control_volumes.volumes;
  const double content =
      sum_of(std::size_t{0}, values.size(),
             [&](const std::size_t k) { return volumes[k] * std::abs(values[k] - bound); });
  return {redistribution.apply(bounds, values), sum(content, discrete.comm())};
}

Limiter::Masses Limiter::limit_vertex_functions(const Range &bounds, Vector &u)
{
  const std::vector<int> &indices = redistribution.control_volumes.vertices;
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = u[indices[k]];
  const Masses masses = redistribute(bounds);
  for (std::size_t k = 0; k < values.size(); ++k)
    u[indices[k]] = values[k];
  limit_skeleton(bounds, u);
  return masses;
}

/// With a bubble for each vertex, the projection Πu has the values u_i + ψ_i at the vertices. Plain
/// RFB's only bubble has mean 1, and can set nothing but the mean.
Limiter::Masses Limiter::limit_with_bubbles(const Range &bounds, Vector &u)
{
  const DiscreteProblem &d = discrete;
  const ControlVolumes &control_volumes = redistribution.control_volumes;
  const bool plain = d.largest_space().n_interior == 1;
  const auto cell_mean = [&](const int cell, const auto &value)
  {
    const int first = control_volumes.starts[cell];
    return sum_of(0, control_volumes.starts[cell + 1] - first,
                  [&](const int v) { return vertex_means[first + v] * value(v); });
  };

  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const auto at_vertex = [&u, indices = d.unknowns.of(cell)](int v) { return u[indices[v]]; };
    double *interior = &u[d.interior_start(cell)];
    if (plain)
    {
      values[cell] = cell_mean(cell, at_vertex) + interior[0];
      continue;
    }
    // Until the second loop, the interior unknowns hold Πu less its mean.
    values[cell] = cell_mean(cell, [&](const int v) { return at_vertex(v) + interior[v]; });
    for (int v = 0; v < d.space(cell).n_interior; ++v)
      interior[v] += at_vertex(v) - values[cell];
  }

  const Masses masses = redistribute(bounds);
  limit_skeleton(bounds, u);

  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const auto at_vertex = [&u, indices = d.unknowns.of(cell)](int v) { return u[indices[v]]; };
    double *interior = &u[d.interior_start(cell)];
    if (plain)
    {
      interior[0] = values[cell] - cell_mean(cell, at_vertex);
      continue;
    }
    const Element &e = d.space(cell).element;
    const double fraction = kept_fraction(e, interior, values[cell], bounds);
    for (int v = 0; v < e.n_vertices; ++v)
      interior[v] = values[cell] + fraction * interior[v] - at_vertex(v);
  }
  return masses;
}

Limiter::Masses Limiter::limit(const Range &bounds, Vector &u)
{
  return discrete.method.has_bubbles() ? limit_with_bubbles(bounds, u)
                                       : limit_vertex_functions(bounds, u);
}
} // namespace bmz
