#include <bmz/dg/cell_integrals.h>
#include <bmz/dg/limiter.h>

#include <algorithm>

namespace bmz
{
namespace
{
ControlVolumes control_volumes(const std::vector<Linear> &capacities)
{
  ControlVolumes cells;
  for (int cell = 0; cell < static_cast<int>(capacities.size()); ++cell)
    cells.add(capacities[cell][0], &cell, 1);
  return cells;
}

NodeGraph cell_graph(const DgSpace &space, const std::vector<Linear> &capacities)
{
  NodeGraph graph{Vector(space.mesh.n_cells), {}};
  graph.neighbors.items.reserve(space.n_owned + space.sides.items.size());
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    graph.volumes[cell] = capacities[cell][0];
    graph.neighbors.items.push_back(cell);
    for (const int index : space.sides[cell])
      if (const FaceSide side = FaceSide::from_index(index); side.face < space.mesh.n_inner_faces())
        graph.neighbors.items.push_back(side.opposite().cell(space.mesh));
    graph.neighbors.close();
  }
  space.by_cell.update_ghosts(graph.volumes.data());
  return graph;
}
} // namespace

Range corner_range(const DgSpace &space, const int cell, const Linear &u)
{
  const CellMoments &moments = space.moments[cell];
  Point gradient{};
  for (int d = 0; d < space.mesh.dim; ++d)
    gradient = sum(gradient, scaled(moments.gradients[d], u[d + 1]));
  Range range;
  for (const int corner : space.corners[cell])
    range.include(u[0] + dot(gradient, difference(space.mesh.points[corner], moments.centroid)));
  return range;
}

DgLimiter::DgLimiter(const DgSpace &space, std::vector<Linear> of_cells)
    : space(space), capacities(std::move(of_cells)),
      redistribution(space.by_cell, control_volumes(capacities),
                     [this] { return cell_graph(this->space, capacities); })
{
}

double DgLimiter::apply(const Range &bounds, Vector &u)
{
  std::vector<double> means(space.n_owned);
  for (int cell = 0; cell < space.n_owned; ++cell)
    means[cell] = dot(capacities[cell], space.get(u, cell)) / capacities[cell][0];
  const double added = redistribution.apply(bounds, means);

  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    // What varies about the average with the capacity's weight holds no mass.
    Linear variation = space.get(u, cell);
    variation[0] -= dot(capacities[cell], variation) / capacities[cell][0];
    const Range reach = corner_range(space, cell, variation);
    const auto share = [](const double room, const double needed)
    { return needed > room ? room / needed : 1; };
    Linear limited = {means[cell], 0, 0, 0};
    add(std::min(share(means[cell] - bounds.low, -reach.low),
                 share(bounds.high - means[cell], reach.high)),
        variation, limited);
    space.set(cell, limited, u);
  }
  return added;
}
} // namespace bmz
