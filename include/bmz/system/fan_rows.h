#pragma once

#include <bmz/system/discrete_problem.h>

#include <unordered_map>

namespace bmz
{
/// Where the banks of a contact are tied, the system holds only the sum of their equations. This
/// keeps what each vertex on a bank adds to it, which gives the flux across.
class FanRows
{
public:
  explicit FanRows(const DiscreteProblem &discrete);

  /// Takes an own cell's condensed matrix, by rows.
  void set_matrix(int cell, const double *condensed);
  void clear_loads() { std::fill(loads.begin(), loads.end(), 0.0); }
  /// Adds to the load of an own cell's @p function, if that belongs to a vertex.
  void add_load(const int cell, const int function, const double load)
  {
    if (!loads.empty() && function < d.mesh.reference(cell).n_vertices())
      loads[d.mesh.vertices_of(cell)[function]] += load;
  }
  /// The same for any vertex of the mesh, if the space has tied banks.
  void add_load(const int vertex, const double load) { loads[vertex] += load; }
  /// The same for all of an own cell's functions.
  void add_loads(const int cell, const double *values)
  {
    for (int v = 0; !loads.empty() && v < d.mesh.reference(cell).n_vertices(); ++v)
      loads[d.mesh.vertices_of(cell)[v]] += values[v];
  }

  /// Whether a vertex of the mesh lies on a tied bank.
  bool holds(const int vertex) const { return !on_banks.empty() && on_banks[vertex]; }
  /// The own cells that have such a vertex.
  const std::vector<int> &cells() const { return own_cells; }
  /// Adds what those cells' equations leave over at each such vertex to the @p residuals, which go
  /// by the fan and then by the unknown.
  void add_residuals(const Vector &w, std::vector<Vector> &residuals) const;

private:
  const DiscreteProblem &d;
  std::vector<bool> on_banks;
  std::vector<int> own_cells;
  /// Each vertex on a tied bank, and its unknown.
  std::vector<std::pair<int, int>> vertices;
  /// Those of each of these cells' vertices.
  std::unordered_map<int, std::vector<double>> rows;
  /// By the mesh's vertex.
  Vector loads;
};
} // namespace bmz
