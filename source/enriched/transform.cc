#include <bmz/adaptivity/transfer.h>
#include <bmz/enriched/operator.h>

namespace bmz
{
namespace
{
/// Each of the skeleton's unknowns takes the mean of its cells' changes. A vertex weighs them by
/// their capacities, which keeps the integral that the changes give.
Vector changed_skeleton(const DiscreteProblem &d, const std::vector<CellChange> &changes,
                        const Vector &u)
{
  Vector sums(d.vector_size(), 0.0), weights(d.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = d.space(cell);
    const AtPoints<> capacities = d.vertex_capacities(cell);
    for (int f = 0; f < space.n_skeleton; ++f)
    {
      const int i = d.unknowns.of(cell)[f];
      const bool is_vertex = f < space.element.n_vertices;
      const double weight = is_vertex ? capacities[f] : 1;
      sums[i] += weight * (changes[cell].factor * u[i] + (is_vertex ? changes[cell].shift : 0));
      weights[i] += weight;
    }
  }
  d.unknowns.add_to_owners(sums.data());
  d.unknowns.add_to_owners(weights.data());
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    sums[i] /= weights[i];
  d.unknowns.update_ghosts(sums.data());
  return sums;
}

/// The element bubbles make up for what the vertices lack of their own cell's change.
void set_interior(const DiscreteProblem &d, const int cell, const CellChange &change,
                  const Vector &u, Vector &changed)
{
  const LocalSpace &space = d.space(cell);
  const AtPoints<> capacities = d.vertex_capacities(cell);
  for (int k = 0; k < space.n_interior; ++k)
  {
    double lack = 0, weight = 0;
    for (int v = k; v < space.element.n_vertices; v += space.n_interior)
    {
      const int i = d.unknowns.of(cell)[v];
      lack += capacities[v] * (change.factor * u[i] + change.shift - changed[i]);
      weight += capacities[v];
    }
    const std::size_t i = d.interior_start(cell) + k;
    changed[i] = change.factor * u[i] + lack / weight;
  }
}
} // namespace

void EnrichedOperator::transform(const CellChanges &change_of, double /*time*/, Vector &u)
{
  const DiscreteProblem &d = *discrete;
  std::vector<CellChange> changes;
  changes.reserve(d.mesh.n_owned);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    changes.push_back(change_of(d.mesh.cells[cell].origin,
                                d.mesh.map(cell).position(d.mesh.reference(cell).center())));
  Vector changed = changed_skeleton(d, changes, u);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    set_interior(d, cell, changes[cell], u, changed);
  conform(d, changed);
  u = std::move(changed);
}
} // namespace bmz
