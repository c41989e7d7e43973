#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/quadrature.h>
#include <bmz/flow/conductance.h>
#include <bmz/flow/layer_flow.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace bmz
{
namespace
{
constexpr int no_host = -1;

/// Finds points among some cells, from a cell nearby.
class Walk
{
public:
  Walk(const LocalMesh &mesh, const std::vector<bool> &allowed) : mesh(mesh)
  {
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (int v = 0; allowed[cell] && v < mesh.reference(cell).n_vertices(); ++v)
        around[mesh.vertices_of(cell)[v]].push_back(cell);
  }

  /// A point outside them all gets the nearest cell.
  Location from(const int start, const Point &x) const
  {
    auto [best, clearance] = look(start, x);
    for (int last = no_host; clearance < -round_off::solves && best.cell != last;)
    {
      last = best.cell;
      for (int v = 0; v < mesh.reference(last).n_vertices(); ++v)
        if (const auto cells = around.find(mesh.vertices_of(last)[v]); cells != around.end())
          for (const int cell : cells->second)
            if (const auto next = look(cell, x); next.second > clearance)
              std::tie(best, clearance) = next;
    }
    return best;
  }

private:
  std::pair<Location, double> look(const int cell, const Point &x) const
  {
    constexpr double converged = 1e-6;
    const auto [p, change] = mesh.map(cell).invert(x);
    if (change < converged)
      return {{true, cell, p}, mesh.reference(cell).clearance(p)};
    return {{true, cell, mesh.reference(cell).center()}, -HUGE_VAL};
  }

  const LocalMesh &mesh;
  std::unordered_map<int, std::vector<int>> around;
};

/// For each of the @p cells the @p grid's with its id, or for a layer that of the nearest such
/// cell.
std::vector<int> nearby_hosts(const LocalMesh &grid, const LocalMesh &cells)
{
  std::unordered_map<std::uint32_t, int> by_id;
  for (int cell = 0; cell < grid.n_cells(); ++cell)
    by_id[grid.cells[cell].id] = cell;
  std::vector<int> hosts(cells.n_cells(), no_host);
  std::vector<int> queue;
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    if (!cells.is_layer(cell))
    {
      hosts[cell] = by_id.at(cells.cells[cell].id);
      queue.push_back(cell);
    }
  for (std::size_t next = 0; next < queue.size(); ++next)
    for (int cell = queue[next], side = 0; side < cells.reference(cell).n_sides(); ++side)
    {
      const int other = cells.neighbors_of(cell)[side];
      if (other == LocalMesh::no_neighbor || hosts[other] != no_host)
        continue;
      // Cells that meet across a periodic side share no vertex.
      const int *vertices = cells.vertices_of(other);
      if (std::count(vertices, vertices + cells.vertices_per_cell(),
                     cells.vertices_of(cell)[cells.reference(cell).sides[side][0]]) > 0)
      {
        hosts[other] = hosts[cell];
        queue.push_back(other);
      }
    }
  return hosts;
}
} // namespace

LayerFlow::LayerFlow(const GridFlow &grid, const LocalMesh &cells,
                     const std::vector<LabeledFace> &faces)
    : grid(grid), cells(cells), faces(faces), mesh(cells, grid.mesh.comm()),
      hosts(nearby_hosts(grid.cells, cells))
{
  std::vector<bool> moved_in_grid(grid.cells.n_cells(), false);
  std::vector<int> active;
  for (int cell = 0; cell < cells.n_cells(); ++cell)
  {
    bool moved = cells.is_layer(cell);
    for (int v = 0; !moved && v < cells.reference(cell).n_vertices(); ++v)
      moved = moved_in_grid[hosts[cell]] =
          cells.vertex(cell, v) != grid.cells.vertex(hosts[cell], v);
    if (moved && cell < cells.n_owned)
      active.push_back(cell);
  }
  mesh.restrict_to(std::move(active));
  place_points(moved_in_grid);
  place_wells(moved_in_grid);

  for (int cell = 0; cell < cells.n_owned; ++cell)
  {
    const CellGeometry geometry(cells.map(cell));
    for (int side = 0; side < geometry.n_sides; ++side)
      mesh.conductances[mesh.index(cell, side)] =
          geometry.conductance(side, grid.conductivity(hosts[cell]));
  }
  mesh.exchange.update_ghosts(mesh.conductances, mesh.width());
  grid.add_barriers(mesh);
  basins.emplace(mesh);
  solver = two_point_solver(mesh, *basins, true);
}

void LayerFlow::place_points(const std::vector<bool> &moved_in_grid)
{
  const Walk walk(grid.cells, moved_in_grid);
  for (const int cell : mesh.active)
  {
    const CellMap map = cells.map(cell);
    hosts[cell] = walk.from(hosts[cell], map.position(map.cell.center())).cell;
    for (const Point &p : velocity_points(map.cell.shape))
      places.push_back(walk.from(hosts[cell], map.position(p)));
  }
}

/// The water enters where it does in the grid, but evenly within each cell. The Gauss rule of a
/// simplex keeps the energy estimate only for a flow whose divergence is even.
void LayerFlow::place_wells(const std::vector<bool> &moved_in_grid)
{
  const std::size_t n_wells = grid.given.n_wells();
  if (n_wells == 0)
    return;
  struct Host
  {
    std::size_t well, id;
    double density;
  };
  std::vector<Host> moved;
  std::vector<double> before(n_wells, 0.0);
  for (const auto &[well, host, fractions] : grid.wells)
    if (moved_in_grid[host])
    {
      const double fraction = std::accumulate(fractions.begin(), fractions.end(), 0.0);
      moved.push_back(
          {well, grid.cells.cells[host].id, fraction / CellGeometry(grid.cells.map(host)).volume});
      before[well] += fraction;
    }
  moved = gather_lists(moved, mesh.comm());

  std::vector<double> after(n_wells, 0.0);
  const Location *end = places.data();
  for (const int cell : mesh.active)
  {
    const CellMap map = cells.map(cell);
    const CellRule &rule = cell_rule(map.cell.shape);
    end += velocity_points(map.cell.shape).size();
    const Location *inner = end - rule.points.size();
    for (const auto &[well, id, density] : moved)
    {
      AtPoints<> fractions{};
      double inside = 0;
      for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        fractions[q] = rule.weight * map.volume_factor(rule.points[q]);
        inside += grid.cells.cells[inner[q].cell].id == id ? density * fractions[q] : 0;
      }
      const double volume = std::accumulate(fractions.begin(), fractions.end(), 0.0);
      for (double &fraction : fractions)
        fraction *= inside / volume;
      after[well] += inside;
      if (inside > 0)
        wells.push_back({well, cell, fractions});
    }
  }
  sum_each(before, mesh.comm());
  sum_each(after, mesh.comm());
  for (auto &[well, cell, fractions] : wells)
    for (double &fraction : fractions)
      fraction *= before[well] / after[well];

  for (const auto &[well, host, fractions] : grid.wells)
    if (!moved_in_grid[host])
      wells.push_back(
          {well, static_cast<int>(std::find(hosts.begin(), hosts.end(), host) - hosts.begin()),
           fractions});
}

void LayerFlow::add_correction(const Velocity &correction, Velocity &velocity) const
{
  const Location *place = places.data();
  std::vector<Point> values;
  Vector numbers(velocity.width);
  for (const int cell : mesh.active)
  {
    values.resize(velocity_points(cells.cells[cell].shape).size());
    for (Point &value : values)
    {
      value =
          velocity_at(grid.cells.map(place->cell), correction.of(place->cell), place->reference);
      ++place;
    }
    interpolate(cells.map(cell), values.data(), numbers.data());
    std::transform(numbers.begin(), numbers.end(), velocity.of(cell), velocity.of(cell),
                   std::plus());
  }
}

/// The layers' faces have sampled the grid's flow, which jumps between its cells. This gives each
/// part of the boundary its whole flow back, in proportion to what those faces carry.
void LayerFlow::match_parts(const Velocity &on_grid, Velocity &velocity) const
{
  const auto part_of = [](const LabeledFace &face)
  { return face.label.parts.empty() ? 0 : 1 + face.label.parts[0]; };
  const auto is_moved = [this](const LabeledFace &face)
  { return face.cell < cells.n_owned && mesh.is_active[face.cell]; };
  std::vector<double> lacking(grid.given.boundary.part_names().size() + 1, 0.0);
  std::vector<double> carried = lacking;
  for (const LabeledFace &face : grid.faces)
    if (face.cell < grid.cells.n_owned)
      lacking[part_of(face)] += *on_grid.of(face.cell, face.side);
  for (const LabeledFace &face : faces)
    if (face.cell < cells.n_owned)
    {
      const double flow = *velocity.of(face.cell, face.side);
      lacking[part_of(face)] -= flow;
      carried[part_of(face)] += is_moved(face) ? std::abs(flow) : 0;
    }
  sum_each(lacking, mesh.comm());
  sum_each(carried, mesh.comm());
  for (const LabeledFace &face : faces)
    if (const int part = part_of(face); is_moved(face) && std::abs(lacking[part]) < carried[part])
    {
      double *modes = velocity.of(face.cell, face.side);
      add_evenly(cells, face.cell, face.side, lacking[part] * std::abs(*modes) / carried[part],
                 modes);
    }
}

FlowState LayerFlow::carry_over(const GridFlow::Result &flow)
{
  const double time = flow.state.time;
  FlowState state{time, Velocity(cells), {}, {}};
  Velocity &velocity = state.velocity;
  std::optional<WaterSources> sources;
  // The given velocity is taken afresh, since the layers resolve its shear better than the grid.
  collectively(mesh.comm(),
               [&]
               {
                 interpolate_given(cells, mesh.active, grid.given.coefficients.velocity, time,
                                   velocity);
                 sources.emplace(mesh, grid.given.flow.recharge, time, wells, flow.well_flows);
               });
  add_correction(flow.correction, velocity);
  for (int cell = 0; cell < cells.n_owned; ++cell)
    if (!mesh.is_active[cell])
      std::copy_n(flow.state.velocity.of(hosts[cell]), velocity.width, velocity.of(cell));
  for (const LabeledFace &face : faces)
    if (grid.is_closed(face))
      std::fill_n(velocity.of(face.cell, face.side), velocity.n_modes, 0.0);
  // A given velocity has its own flow through the layers' faces, which they resolve better.
  if (grid.given.flow.model == FlowModel::darcy)
    match_parts(flow.state.velocity, velocity);

  agree_on_sides(mesh, velocity);
  balance_basins(mesh, *basins, *sources, velocity);
  balance_cells(mesh, *solver, *sources, {}, velocity);
  even_out_shear(mesh, *sources, velocity);
  balance_points(mesh, *sources, velocity);
  mesh.exchange.update_ghosts(velocity.numbers, velocity.width);

  state.recharge_raises = sources->raises();
  for (int cell = 0; cell < cells.n_owned; ++cell)
  {
    if (!mesh.is_active[cell] && !state.recharge_raises.empty())
      state.recharge_raises[cell] = flow.state.recharge_raises[hosts[cell]];
    if (!flow.state.heads.empty())
      state.heads.push_back(flow.state.heads[hosts[cell]]);
  }
  return state;
}
} // namespace bmz
