#include <bmz/measures/cell_means.h>

#include <numeric>

namespace bmz
{
namespace
{
/// A patch bubble has no moments, an element bubble has those of its vertex function, and plain
/// RFB's only bubble has the mean 1.
double cell_mean(const DiscreteProblem &d, const Vector &u, const int cell)
{
  const LocalSpace &space = d.space(cell);
  const AtPoints<> weights = d.vertex_capacities(cell);
  double mass = 0, capacity = 0;
  for (int v = 0; v < space.element.n_vertices; ++v)
  {
    const double bubble =
        space.n_interior > 0 ? u[d.interior_start(cell) + v % space.n_interior] : 0;
    mass += weights[v] * (u[d.unknowns.of(cell)[v]] + bubble);
    capacity += weights[v];
  }
  return d.partition(cell) * mass / capacity;
}
} // namespace

void add_cell_means(const DiscreteProblem &d, const Vector &u, FieldPiece &piece)
{
  std::vector<double> means;
  means.reserve(piece.shapes.size());
  // Every cell of the mesh is cut into as many.
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    means.insert(means.end(), piece.shapes.size() / d.mesh.n_owned, cell_mean(d, u, cell));
  piece.cell_arrays.push_back({"mean", 1, std::move(means)});
}

std::vector<CellMean> own_cell_means(const DiscreteProblem &d, const Vector &u)
{
  std::vector<CellMean> means;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const AtPoints<> weights = d.vertex_capacities(cell);
    means.push_back({d.mesh.cells[cell].origin,
                     d.mesh.map(cell).position(d.mesh.reference(cell).center()),
                     std::accumulate(weights.begin(), weights.end(), 0.0), cell_mean(d, u, cell)});
  }
  return means;
}
} // namespace bmz
