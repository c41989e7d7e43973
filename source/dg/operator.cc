#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/operator.h>
#include <bmz/error.h>
#include <bmz/problem/partition.h>

#include <algorithm>
#include <limits>

namespace bmz
{
namespace
{
/// Where diffusion leads in this share of the cells, the solver is told so.
constexpr double mostly_diffusive = 0.9;
/// From this share on, it looks for errors that a small residual hides.
constexpr double often_diffusive = 0.1;

WeightedMass mass_of(const DgSpace &space, const Problem &problem)
{
  std::optional<WeightedMass> mass;
  collectively(space.comm, [&] { mass.emplace(space, problem.coefficients.capacity, 0); });
  return std::move(mass).value(); // NOLINT(bugprone-unchecked-optional-access)
}
} // namespace

DgOperator::DgOperator(std::shared_ptr<DgDomain> shared, const Problem &problem,
                       TimeSettings settings, Stopwatch &watch)
    : domain(std::move(shared)), space(domain->space()), data(domain->carrying(problem)),
      contacts(*domain, data), outlet_maker(*domain, data, contacts), accounts(*domain, data),
      mass(mass_of(space, data)), zones(space, data, contacts), time(std::move(settings)),
      watch(watch), matrix(space.unknowns, space.sweep),
      solver(matrix, {space.mesh.dim,
                      !time.steady() && data.events.empty() && !data.coefficients.vary_in_time(),
                      false, time.steady()})
{
}

Statistics DgOperator::statistics()
{
  Statistics statistics;
  statistics.cells = space.n_cells - space.n_layer_cells;
  statistics.layer_cells = space.n_layer_cells;
  statistics.unknowns = space.unknowns.n_global;
  statistics.mesh_size = space.mesh_size;
  statistics.solver = solver.name();
  statistics.factorizations = solver.n_factorizations();
  return statistics;
}

void DgOperator::take_data(const Problem &problem)
{
  data = domain->carrying(problem);
  outlet_phase.reset();
  source_phase.reset();
  // The terms of the matrix that multiply u stay, and a divergence may dilute it.
  const bool grows = range.grows;
  range = {};
  range.grows = grows;
  if (reaction)
    range.add_reaction(reaction->range);
  if (data.feels_divergence())
    range.values.include(0);
}

void DgOperator::transform(const CellChanges &changes, const double when, Vector &u)
{
  look_at(when);
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const auto [factor, shift] = changes(space.cells[cell].origin, space.moments[cell].centroid);
    Linear values = {shift * flow->saturation(cell, when)};
    add(factor, space.get(u, cell), values);
    space.set(cell, values, u);
  }
  space.unknowns.update_ghosts(u.data());
}

Vector DgOperator::initial_value()
{
  Vector u(vector_size(), 0.0);
  if (time.steady())
    return u;
  const Field &field = data.initial_value;
  const std::shared_ptr<const DgFlow> first = domain->flow_at(first_stage_time(time));
  collectively(comm(),
               [&]
               {
                 Range of_u;
                 const std::vector<Linear> loads =
                     cell_loads(space, field, 0, data.has_partition() ? of_u : range.values);
                 if (data.has_partition())
                   cell_loads(space, over_partition(field, data.partition), 0, range.values);
                 for (int cell = 0; cell < space.n_owned; ++cell)
                 {
                   Linear values{};
                   add(first->saturation(cell, 0) / space.moments[cell].volume, loads[cell],
                       values);
                   space.set(cell, values, u);
                   if (!field.varies_in_space)
                     continue;
                   DgPoints corners(space);
                   for (const int corner : space.corners[cell])
                     corners.add(cell, space.mesh.points[corner]);
                   attempt(
                       [&]
                       {
                         for (const double value : corners.evaluate(field, 0))
                           range.values.include(value / contacts.partition(cell));
                       });
                 }
               });
  space.unknowns.update_ghosts(u.data());
  return u;
}

Schedule DgOperator::schedule(const Vector &u)
{
  look_at(0);
  // The data jump at the start if the outlets do not hold the initial value.
  constexpr double least_jump = 1e-3;
  const Vector values = concentration(u, 0);
  const Range all = range.joined(comm()).values;
  bool jumps = !data.zones.empty() || !flow->exchanges.empty();
  const int first = space.mesh.n_inner_faces();
  for (int face = 0; face < first; ++face)
    if (contacts.on(face) != nullptr)
    {
      const auto potential = [&](const int cell)
      { return space.get(values, cell)[0] / contacts.partition(cell); };
      jumps = jumps ||
              std::abs(potential(space.mesh.owners[face]) - potential(space.mesh.neighbors[face])) >
                  least_jump * (all.high - all.low);
    }
  for (int face = first; face < space.mesh.n_faces(); ++face)
  {
    std::vector<FacePoint> points;
    add_face_points(space.mesh, {face, false}, points);
    const int cell = space.mesh.owners[face];
    for (std::size_t q = 0; q < points.size(); ++q)
      jumps =
          jumps ||
          std::abs(
              outlets.inflow_values[space.point_starts[face] - space.point_starts[first] + q] -
              value_of(space.get(values, cell), space.moments[cell].scaled_position(points[q].x))) >
              least_jump * (all.high - all.low) * contacts.partition(cell);
  }

  const bool coefficients_change =
      data.coefficients.vary_in_time() || !outlet_maker.matrix_phase(0).empty();
  Schedule::Traits traits;
  // The schemes for a matrix that changes freeze it, which a moving water table would not allow.
  traits.matrix_changes = domain->flow_drifts() || (coefficients_change && !flow->has_water_table);
  traits.jumps_at_start = !time.steady() && anywhere(jumps, comm());
  return {time, data.events, traits};
}

void DgOperator::look_at(const double when)
{
  const bool is_there =
      present_time && *present_time <= when && *present_time >= (1 - round_off::sums) * when;
  if (!is_there || !outlet_phase)
    move_to(when > 0 ? std::nextafter(when, 0.0) : first_stage_time(time));
}

std::shared_ptr<const DgFlow> DgOperator::flow_at(const double when)
{
  std::shared_ptr<const DgFlow> moving = domain->flow_at(when);
  if (data.is_mobile)
    return moving;
  if (moving != stilled[0])
  {
    auto still = std::make_shared<DgFlow>(*moving);
    std::fill(still->point_flows.begin(), still->point_flows.end(), 0.0);
    still->exchanges.clear();
    still->exchange_sites.clear();
    still->storage_flows.clear();
    stilled = {moving, std::move(still)};
  }
  return stilled[1];
}

void DgOperator::move_to(const double when)
{
  const std::shared_ptr<const DgFlow> next = flow_at(when);
  Phase phase = outlet_maker.matrix_phase(when);
  for (const Field *field : data.coefficients.all())
    add_phase(*field, when, phase);
  const bool holds_other_cells = zones.move_to(*next, when, range);
  if (next != flow || phase != matrix_phase || holds_other_cells)
  {
    flow = next;
    matrix_phase = std::move(phase);
    diffusions = sample_cell_diffusion(space, data.coefficients, *flow, when);
    zones.stiffen(diffusions);
    collectively(
        comm(), [&]
        { range.add_reaction(reaction.emplace(space, data.coefficients.reaction, when).range); });
    form.reset();
    outlet_phase.reset();
  }
  if (Phase loads = outlet_maker.load_phase(when); loads != outlet_phase)
  {
    collectively(comm(), [&] { outlets = outlet_maker.make(*flow, diffusions, when, range); });
    outlet_phase = std::move(loads);
  }
  present_time = when;
}

void DgOperator::prepare_matrix(const Stage &stage)
{
  const bool is_first = matrix.starts.empty();
  if (!form)
  {
    collectively(comm(),
                 [&]
                 {
                   if (is_first)
                     make_dg_pattern(space, matrix);
                   form = assemble_dg_form(space, *flow, diffusions, outlets, contacts,
                                           data.conservative, mass, stage.sigma, range, matrix);
                 });
    prepared.reset();
  }
  const std::pair wanted(stage.sigma,
                         flow->has_water_table &&
                                 anywhere(flow->first_saturations != flow->last_saturations, comm())
                             ? stage.time
                             : 0);
  if (prepared == wanted)
    return;
  prepared = wanted;
  ++n_matrices;

  // (s M u)′ − s′ M u leaves the water that a falling table loses to the storage term.
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const double saturation = flow->saturation(cell, stage.time);
    Block block = form->own_blocks[cell];
    add(saturation * stage.sigma - flow->saturation_rate(cell), mass[cell], block);
    add(saturation, (*reaction)[cell], block);
    set_own_block(space, cell, block, matrix);
  }
  std::fill(matrix.values.begin() + matrix.starts[space.unknowns.n_owned], matrix.values.end(),
            0.0);
  matrix.compress();
  solver.prepare(zones.held_unknowns());
  if (is_first && sum(form->n_diffusive_cells, comm()) >= mostly_diffusive * double(space.n_cells))
    solver.expect_diffusion();
  if (time.steady())
    form->own_blocks = std::vector<Block>();
}

void DgOperator::assemble_load(const StageEquation &equation)
{
  const double when = equation.stage.time;
  if (Phase phase = phase_of({&data.source}, when); phase != source_phase)
  {
    Range values;
    sources = std::vector<Linear>();
    if (!is_zero(data.source))
      collectively(comm(), [&] { sources = cell_loads(space, data.source, when, values); });
    range.add_source(values);
    source_phase = std::move(phase);
  }
  load.resize(vector_size());
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    Linear terms = equation.history.empty()
                       ? Linear{}
                       : product(mass[cell], space.get(equation.history, cell));
    add(flow->saturation(cell, when), source_load(cell), terms);
    space.set(cell, terms, load);
  }
  const auto add_outlets = [this](const std::vector<Outlet> &list)
  {
    for (const Outlet &outlet : list)
      for (int k = 0; k < space.n_functions(); ++k)
        load[outlet.cell * space.n_functions() + k] += outlet.load[k];
  };
  add_outlets(outlets.faces);
  add_outlets(outlets.exchanges);
  std::for_each(outlets.points.begin(), outlets.points.end(), add_outlets);
  zones.add_loading(load);
}

Vector DgOperator::concentration(Vector vector, const double when) const
{
  for (std::size_t i = 0; !flow->last_saturations.empty() && i < vector.size(); ++i)
    vector[i] /= flow->saturation(static_cast<int>(i) / space.n_functions(), when);
  return vector;
}

Vector DgOperator::saturated(Vector u, const double when) const
{
  for (std::size_t i = 0; !flow->last_saturations.empty() && i < u.size(); ++i)
    u[i] *= flow->saturation(static_cast<int>(i) / space.n_functions(), when);
  return u;
}

std::vector<bool> DgOperator::assemble(const StageEquation &equation, Vector &u)
{
  move_to(equation.stage.time);
  prepare_matrix(equation.stage);
  assemble_load(equation);
  watch.lap("assembly");
  zones.hold(u);
  return zones.held_unknowns();
}

double DgOperator::solve(const StageEquation &equation, Vector &w)
{
  const double when = equation.stage.time;
  move_to(when);
  w = concentration(std::move(w), when);
  assemble(equation, w);
  if (const Range anchors = time.steady() ? range.joined(comm()).values : unbounded;
      anchors.low > anchors.high)
    throw InputError(
        "the steady problem has no unique solution: nothing gives u a value. It needs an inflow "
        "with a "
        "value, a Dirichlet or Robin condition with some diffusion, or a positive reaction.");

  if (!condition)
    condition = sum(form->n_diffusive_user_cells, comm()) >= often_diffusive * double(space.n_cells)
                    ? solver.estimate_condition()
                    : 0;
  solver.solve(load, w);
  if (data.boundary.has_interfaces() || data.has_partition())
    solver.polish(load, w);
  w = saturated(std::move(w), when);
  watch.lap("linear solver");
  return 0;
}

std::unique_ptr<Operator> DgOperator::twin()
{
  Problem problem = data;
  problem.events.clear();
  return std::make_unique<DgOperator>(domain, problem, time, watch);
}

double DgOperator::root_mean_square(const Vector &v)
{
  // In units of the largest value, the squares neither overflow nor vanish.
  double unit = std::numeric_limits<double>::min();
  for (int i = 0; i < space.unknowns.n_owned; ++i)
    unit = std::max(unit, std::abs(v[i]));
  unit = maximum(unit, comm());
  std::array<double, 2> sums{};
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    for (const double value : space.get(v, cell))
      sums[0] += space.moments[cell].volume * (value / unit) * (value / unit);
    sums[1] += space.moments[cell].volume;
  }
  sum_each(sums, comm());
  return unit * std::sqrt(sums[0] / sums[1]);
}

double DgOperator::largest(const Vector &v)
{
  double value = 0;
  for (int cell = 0; cell < space.n_owned; ++cell)
    value = std::max(value, space.is_layer(cell) ? 0 : std::abs(space.get(v, cell)[0]));
  return maximum(value, comm());
}

void DgOperator::save_functions(const std::vector<const Vector *> &functions, State &state) const
{
  const std::ptrdiff_t n = space.n_functions();
  state.record_size = functions.size() * n;
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    state.cell_ids.push_back(space.cells[cell].id);
    for (const Vector *u : functions)
      state.records.insert(state.records.end(), u->begin() + cell * n, u->begin() + (cell + 1) * n);
  }
}

void DgOperator::restore_functions(const State &state, const std::vector<Vector *> &functions) const
{
  const std::size_t n = space.n_functions();
  if (state.record_size != functions.size() * n)
    throw InputError("cannot resume: the checkpoint belongs to another problem.");
  for (std::size_t k = 0; k < functions.size(); ++k)
  {
    Vector &u = *functions[k];
    u.assign(vector_size(), 0.0);
    for (int cell = 0; cell < space.n_owned; ++cell)
      std::copy_n(&state.records[cell * state.record_size + k * n], n, &u[cell * n]);
    space.unknowns.update_ghosts(u.data());
  }
}
} // namespace bmz
