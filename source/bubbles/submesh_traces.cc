#include "submesh_tables.h"

#include <algorithm>

namespace bmz
{
namespace
{
/// The weights, over all boundary unknowns, of the mean of a function times the load of @p f on the
/// carrier of @p f.
std::vector<double> mean_weights(const Submesh &mesh, const std::vector<Point> &nodes, const int f)
{
  const Element &e = mesh.element;
  const unsigned carrier = sides_at(e.cell, e.nodes[f]);
  const auto n_corners = static_cast<double>(e.carriers[f].size());
  int n_pieces = 0;
  const int k = e.place_on_edge(f);
  std::vector<double> weights(mesh.n_boundary, 0.0);
  for (int s = 0; s < mesh.n_subcells(); ++s)
  {
    const auto unknown = [&](const int g) { return mesh.unknowns_of(s)[g] - mesh.n_interior; };
    if (unknown(f) < 0 || sides_at(e.cell, nodes[unknown(f)]) != carrier)
      continue;
    ++n_pieces;
    for (std::size_t corner = 0; corner < e.carriers[f].size(); ++corner)
    {
      const int vertex = unknown(e.carriers[f][corner]);
      const double weight = e.patch_load(f, nodes[vertex]) / n_corners;
      weights[vertex] += weight * e.bubbles_per_edge;
      weights[unknown(f - k + static_cast<int>(corner) % e.bubbles_per_edge)] +=
          weight * e.bubbles_per_edge;
    }
  }
  for (double &weight : weights)
    weight /= n_pieces;
  return weights;
}
} // namespace

void describe_traces(Submesh &mesh, const std::vector<Point> &nodes)
{
  const Element &e = mesh.element;
  for (int v = 0; v < e.n_vertices; ++v)
    for (int i = 0; i < mesh.n_boundary; ++i)
    {
      const bool is_vertex = mesh.incidences[mesh.n_interior + i][0].second < e.n_vertices;
      mesh.vertex_traces.push_back(is_vertex ? e.cell.value(v, nodes[i]) : 0);
    }

  mesh.traces.resize(e.n_skeleton);
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
  {
    SideTrace &trace = mesh.traces[f];
    const unsigned carrier = sides_at(e.cell, e.nodes[f]);
    for (int i = 0; i < mesh.n_boundary; ++i)
      if ((sides_at(e.cell, nodes[i]) & ~carrier) == 0)
        trace.support.push_back(i);
    const auto along = [&](const int i) { return e.cell.value(e.carriers[f][1], nodes[i]); };
    std::stable_sort(trace.support.begin(), trace.support.end(),
                     [&](const int i, const int j) { return along(i) < along(j); });
    trace.weights = mean_weights(mesh, nodes, f);
    for (int g = e.n_vertices; g < e.n_skeleton; ++g)
      if (g != f && (carrier & ~sides_at(e.cell, e.nodes[g])) == 0)
        trace.overlapping.push_back(g);
  }

  for (int side = 0; side < e.cell.n_sides(); ++side)
  {
    // The side's own bubble, or in 1D its vertex, is on the boundary only if the whole side is.
    const int marker = e.side_functions[side][std::min(e.n_side_vertices, e.n_per_side - 1)];
    mesh.side_subcells.emplace_back();
    for (int s = 0; s < mesh.n_subcells(); ++s)
      if (mesh.unknowns_of(s)[marker] >= mesh.n_interior)
        mesh.side_subcells.back().push_back(s);
  }
}
} // namespace bmz
