#include <bmz/system/fan_rows.h>

#include <algorithm>

namespace bmz
{
FanRows::FanRows(const DiscreteProblem &discrete) : d(discrete)
{
  if (d.contacts.n_fans == 1)
    return;
  // A vertex counts by its unknown, so that its periodic copies do too.
  std::vector<bool> is_tied(d.unknowns.n_local(), false);
  for (const SpaceContact &contact : d.contacts.list)
    for (int k = 0;
         contact.is_tied && k < d.mesh.reference(contact.banks[0].cell).n_side_vertices(); ++k)
      is_tied[d.unknowns.of(contact.banks[0].cell)[contact.functions[0][k]]] = true;
  for (const int unknown : vertex_unknowns(d.mesh, d.unknowns))
  {
    if (is_tied[unknown])
      vertices.emplace_back(static_cast<int>(on_banks.size()), unknown);
    on_banks.push_back(is_tied[unknown]);
  }
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (const int *first = d.mesh.vertices_of(cell);
        std::any_of(first, first + d.mesh.reference(cell).n_vertices(),
                    [this](const int vertex) { return holds(vertex); }))
      own_cells.push_back(cell);
  loads.assign(d.mesh.vertices.size(), 0.0);
}

void FanRows::set_matrix(const int cell, const double *condensed)
{
  rows[cell].assign(condensed, condensed + std::ptrdiff_t(d.mesh.reference(cell).n_vertices()) *
                                               d.space(cell).n_skeleton);
}

void FanRows::add_residuals(const Vector &w, std::vector<Vector> &residuals) const
{
  for (const auto &[vertex, unknown] : vertices)
    residuals[d.contacts.fan(vertex)][unknown] -= loads[vertex];
  for (const int cell : own_cells)
  {
    const int *indices = d.unknowns.of(cell);
    const int n = d.space(cell).n_skeleton;
    const std::vector<double> &matrix = rows.at(cell);
    for (int v = 0; v < d.mesh.reference(cell).n_vertices(); ++v)
      if (const int vertex = d.mesh.vertices_of(cell)[v]; holds(vertex))
      {
        double &residual = residuals[d.contacts.fan(vertex)][indices[v]];
        for (int j = 0; j < n; ++j)
          residual += matrix[v * n + j] * w[indices[j]];
      }
  }
}
} // namespace bmz
