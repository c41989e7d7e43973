#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/error.h>
#include <bmz/flow/conductance.h>
#include <bmz/flow/grid_flow.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
using Kind = FlowCondition::Kind;

/// Two-point fluxes are exact for a linear head if K n points from the centroid to each side's, up
/// to this angle.
constexpr double greatest_skew = 1e-11;
/// The recharge and the discharges around a piece without a head may be scaled by this fraction.
constexpr double greatest_adjustment = 0.01;

void refuse_surplus(const Surplus &basin, const FlowModel model, const double time)
{
  constexpr double least_imbalance = 1e-13;
  if (std::abs(basin.entering - basin.leaving) <=
      greatest_adjustment * basin.adjustable + least_imbalance * basin.entering)
    return;
  const bool darcy = model == FlowModel::darcy;
  throw InputError(fmt::format("Flow/{}: a piece of the mesh has no {}, so what enters it must "
                               "leave it. But {}{:.6g} enters "
                               "and {:.6g} leaves, by the wells, the recharge and the discharges.",
                               darcy ? "Head" : "Closed", darcy ? "head" : "open boundary",
                               time > 0 ? fmt::format("at t = {:.7g}, ", time) : "", basin.entering,
                               basin.leaving));
}

/// The integral of |a|² over the own cells.
double square_norm(const LocalMesh &mesh, const Velocity &velocity)
{
  double total = 0;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    const CellMap map = mesh.map(cell);
    const CellRule &rule = cell_rule(map.cell.shape);
    for (const Point &p : rule.points)
    {
      const Point a = velocity_at(map, velocity.of(cell), p);
      total += rule.weight * map.volume_factor(p) * dot(a, a);
    }
  }
  return total;
}

/// Values on cells first have to be averaged to the sides, which is no fault of theirs.
double change_fraction(const FlowMesh &mesh, Velocity given, const Velocity &corrected)
{
  agree_on_sides(mesh, given);
  const double size = sum(square_norm(mesh.cells, given), mesh.comm());
  std::transform(given.numbers.begin(), given.numbers.end(), corrected.numbers.begin(),
                 given.numbers.begin(), std::minus());
  return size > 0 ? std::sqrt(sum(square_norm(mesh.cells, given), mesh.comm()) / size) : 0;
}
} // namespace

void interpolate_given(const LocalMesh &mesh, const std::vector<int> &cells,
                       const std::vector<Field> &components, const double time, Velocity &velocity)
{
  if (std::all_of(components.begin(), components.end(), is_zero))
    return;
  for (const auto [first, last] : cell_chunks(static_cast<int>(cells.size())))
  {
    SamplePoints points = SamplePoints::for_given_velocity(mesh);
    for (int i = first; i < last; ++i)
      points.add(cells[i], velocity_points(mesh.cells[cells[i]].shape));
    const std::vector<Point> values = points.evaluate(components, time);
    const Point *next = values.data();
    for (int i = first; i < last; ++i)
    {
      interpolate(mesh.map(cells[i]), next, velocity.of(cells[i]));
      next += velocity_points(mesh.cells[cells[i]].shape).size();
    }
  }
}

GridFlow::GridFlow(const Problem &given, LocalMesh grid, const CoarseMesh &coarse,
                   const std::vector<LabeledFace> &faces, MPI_Comm comm)
    : given(given), cells(std::move(grid)), mesh(cells, comm), faces(faces), coarse(coarse),
      patches(cells, faces, given, comm)
{
  if (given.flow.model == FlowModel::darcy)
    sample_conductivity();
  const bool two_points_do = set_conductances();
  add_barriers(mesh);
  for (const LabeledFace &face : faces)
    if (const Kind kind = given.flow.condition(face.label.parts).kind;
        !is_closed(face) && kind != Kind::discharge && !coarse.is_on_cut(face.coarse_face) &&
        !patches.fixes(face))
      mesh.kinds[mesh.index(face.cell, face.side)] = SideKind::free;
  place_wells();
  basins.emplace(mesh);
  // A correction need only be small, so any conductances serve it.
  solver = two_points_do || given.flow.model != FlowModel::darcy
               ? two_point_solver(mesh, *basins, cells.dim == 1)
               : mimetic_solver(mesh, *basins, [this](int cell) { return conductivity(cell); });
}

bool GridFlow::is_closed(const LabeledFace &face) const
{
  return face.label.condition == given.boundary.closed_condition() ||
         (given.flow.closes(face.label.parts) &&
          (!coarse.is_on_cut(face.coarse_face) || coarse.is_bank(face.coarse_face)));
}

void GridFlow::add_barriers(FlowMesh &target) const
{
  // A wall that lets nothing through gets this many times its cell's resistance.
  constexpr double tightest = 1e10;
  if (given.flow.resistances.empty())
    return;
  const LocalMesh &own = target.cells;
  target.resistances.assign(target.conductances.size(), 0.0);
  const auto add = [&](const LocalFace &face)
  {
    const std::size_t i = target.index(face.cell, face.side);
    const Field *resistance =
        coarse.is_bank(face.coarse_face) && target.neighbor(face.cell, face.side) >= 0
            ? resistance_at(coarse, given.flow.resistances, face)
            : nullptr;
    if (resistance == nullptr)
      return;
    const Point center = own.side_center(face.cell, face.side);
    SamplePoints point(own);
    point.add(face.cell, center);
    const double area =
        length(side_normal(own.map(face.cell), face.side)) * own.coordinates.weight(center);
    target.resistances[i] =
        std::min(point.evaluate(*resistance, 0)[0] / (2 * area), tightest / target.conductances[i]);
    target.conductances[i] /= 1 + target.conductances[i] * target.resistances[i];
  };
  collectively(target.comm(),
               [&] { std::for_each(own.boundary.begin(), own.boundary.end(), add); });
}

Tensor GridFlow::conductivity(const int cell) const
{
  Tensor tensor;
  if (conductivities.empty())
    tensor.add_identity(1, cells.dim);
  else
    std::copy_n(&conductivities[std::size_t(cell) * Tensor::n_entries], Tensor::n_entries,
                tensor.entries.begin());
  return tensor;
}

void GridFlow::sample_conductivity()
{
  const Conductivity &fields = given.flow.conductivity;
  conductivities.resize(std::size_t(cells.n_cells()) * Tensor::n_entries);
  const auto sample = [&](const CellRange &range)
  {
    const auto center = [&](const int c) { return CellGeometry(cells.map(c)).centroid; };
    SamplePoints points(cells);
    for (int cell = range.first; cell < range.last; ++cell)
      points.add(cell, center(cell));
    const std::vector<double> scalars = points.evaluate(fields.scalar, 0);
    std::vector<Tensor> tensors(scalars.size());
    for (std::size_t e = 0; e < fields.tensor.size(); ++e)
    {
      const std::vector<double> entries = points.evaluate(fields.tensor[e], 0);
      for (std::size_t i = 0; i < entries.size(); ++i)
        tensors[i].entries[e] = entries[i];
    }
    for (int cell = range.first; cell < range.last; ++cell)
    {
      Tensor &tensor = tensors[cell - range.first];
      tensor.add_identity(scalars[cell - range.first], cells.dim);
      if (const double least =
              fields.tensor.empty() ? tensor(0, 0) : eigenvalues(tensor, cells.dim).low;
          !(least > 0))
        throw InputError(fmt::format(
            "{}: the conductivity must be positive, but it is {:.6g} at {}. For rock that lets "
            "nothing through, take 1e-8 of the largest value.",
            fields.scalar.place, least, describe(center(cell), cells.dim)));
      std::copy(tensor.entries.begin(), tensor.entries.end(),
                &conductivities[std::size_t(cell) * Tensor::n_entries]);
    }
  };
  const std::vector<CellRange> chunks = cell_chunks(cells.n_owned);
  collectively(mesh.comm(), [&] { std::for_each(chunks.begin(), chunks.end(), sample); });
  mesh.exchange.update_ghosts(conductivities, Tensor::n_entries);
}

/// Returns whether the two-point fluxes are exact for a linear head.
bool GridFlow::set_conductances()
{
  bool skew = false;
  for (int cell = 0; cell < cells.n_cells(); ++cell)
  {
    const CellGeometry geometry(cells.map(cell));
    const Tensor tensor = conductivity(cell);
    for (int side = 0; side < geometry.n_sides; ++side)
    {
      mesh.conductances[mesh.index(cell, side)] = geometry.conductance(side, tensor);
      const Point flow = tensor * geometry.normals[side];
      const Point &offset = geometry.offsets[side];
      skew = skew || length(cross(flow, offset)) > greatest_skew * dot(flow, offset);
    }
  }
  return !anywhere(skew, mesh.comm());
}

void GridFlow::place_wells()
{
  places = place_sources(
      cells, {given.points.begin(), given.points.begin() + std::ptrdiff_t(given.n_wells())},
      mesh.comm());
  for (std::size_t well = 0; well < places.size(); ++well)
    for (const Location &host : places[well].hosts)
    {
      const CellMap map = cells.map(host.cell);
      const std::vector<Point> &points = cell_rule(map.cell.shape).points;
      AtPoints<> fractions{};
      std::transform(points.begin(), points.end(), fractions.begin(),
                     [&](const Point &p) { return map.volume_factor(p); });
      const double whole = std::accumulate(fractions.begin(), fractions.end(), 0.0);
      for (double &fraction : fractions)
        fraction /= whole * places[well].n_hosts;
      wells.push_back({well, host.cell, fractions});
    }
}

/// The given velocity keeps only its shear on a side whose flow a file has.
void GridFlow::take_known_flows(const double time, Velocity &velocity) const
{
  const auto set_flow = [&](const int cell, const int side, const double flow)
  {
    double *const modes = velocity.of(cell, side);
    add_evenly(cells, cell, side, flow - modes[0], modes);
  };
  for (const LabeledFace &face : faces)
    if (patches.are_used() && face.cell < cells.n_owned)
      set_flow(face.cell, face.side, patches.flow(face, time));
  for (int cell = 0; given.flow.stored && cell < cells.n_owned; ++cell)
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      set_flow(cell, side,
               given.flow.stored(cells.cells[cell].origin, cells.side_center(cell, side), time));
}

void GridFlow::apply_conditions(const double time, Velocity &velocity, Vector &side_heads) const
{
  for (const LabeledFace &face : faces)
  {
    if (face.cell >= cells.n_owned)
      return;
    double *modes = velocity.of(face.cell, face.side);
    const FlowCondition &condition = given.flow.condition(face.label.parts);
    if (is_closed(face))
      std::fill_n(modes, velocity.n_modes, 0.0);
    if (is_closed(face) || !condition.value)
      continue;
    const Field &value = condition.value->facing(face.normal);
    const CellMap map = cells.map(face.cell);
    if (condition.kind == Kind::head)
    {
      const CellGeometry geometry(map);
      SamplePoints center(cells);
      center.add(face.cell, sum(geometry.centroid, geometry.offsets[face.side]));
      side_heads[mesh.index(face.cell, face.side)] = center.evaluate(value, time)[0];
      continue;
    }
    const std::vector<double> speeds =
        SamplePoints::on_side(cells, face.cell, face.side).evaluate(value, time);
    for (int q = 0; q < map.cell.n_side_vertices(); ++q)
    {
      const Point &p = cell_rule(map.cell.shape).side_points[face.side][q];
      modes[q] = speeds[q] * map.weight(p) *
                 length(map.jacobian(p).push_forward(map.cell.normals[face.side]));
    }
    to_modes(modes, map.cell.n_side_vertices());
  }
}

std::vector<LinearHead> GridFlow::linear_heads(Vector heads, const Velocity &velocity) const
{
  // A piece without a given head gets the mean head 0.
  const auto volume = [&](const int cell) { return CellGeometry(cells.map(cell)).volume; };
  const std::vector<double> volumes = basins->sums(mesh, volume);
  const std::vector<double> integrals =
      basins->sums(mesh, [&](const int cell) { return volume(cell) * heads[cell]; });
  for (int cell = 0; cell < cells.n_owned; ++cell)
    if (const int basin = basins->of_cells[cell]; basin != Basins::none)
      heads[cell] -= integrals[basin] / volumes[basin];
  heads.resize(cells.n_cells());
  mesh.exchange.update_ghosts(heads, 1);

  std::vector<LinearHead> result;
  for (int cell = 0; cell < cells.n_cells(); ++cell)
  {
    const CellMap map = cells.map(cell);
    const Point a = velocity_at(map, velocity.of(cell), map.cell.center());
    result.push_back({CellGeometry(map).centroid,
                      scaled(solve_for(conductivity(cell), a, cells.dim), -1), heads[cell]});
  }
  return result;
}

GridFlow::Result GridFlow::solve(const double time)
{
  const bool darcy = given.flow.model == FlowModel::darcy;
  Result result{{time, Velocity(cells), {}, {}}, {}, 0, {}};
  Velocity &velocity = result.state.velocity;
  Vector side_heads(darcy ? mesh.kinds.size() : 0, 0.0);
  std::optional<WaterSources> sources;
  const auto take_data = [&]
  {
    interpolate_given(cells, mesh.active, given.coefficients.velocity, time, velocity);
    result.correction = velocity;
    take_known_flows(time, velocity);
    apply_conditions(time, velocity, side_heads);
    for (std::size_t k = 0; k < places.size(); ++k)
      result.well_flows.push_back(given.points[k].rates(places[k].origin, time).flow);
    sources.emplace(mesh, given.flow.recharge, time, wells, result.well_flows);
  };
  collectively(mesh.comm(), take_data);

  agree_on_sides(mesh, velocity);
  for (const Surplus &basin : balance_basins(mesh, *basins, *sources, velocity))
    refuse_surplus(basin, given.flow.model, time);
  Vector heads = balance_cells(mesh, *solver, *sources, side_heads, velocity);
  even_out_shear(mesh, *sources, velocity);
  balance_points(mesh, *sources, velocity);
  mesh.exchange.update_ghosts(velocity.numbers, velocity.width);
  result.state.recharge_raises = sources->raises();
  if (darcy)
    result.state.heads = linear_heads(std::move(heads), velocity);

  Vector &correction = result.correction.numbers;
  if (!darcy)
    result.correction_fraction = change_fraction(mesh, result.correction, velocity);
  mesh.exchange.update_ghosts(correction, velocity.width);
  std::transform(velocity.numbers.begin(), velocity.numbers.end(), correction.begin(),
                 correction.begin(), std::minus());
  return result;
}
} // namespace bmz
