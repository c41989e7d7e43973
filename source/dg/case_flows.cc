#include "downstream_repair.h"

#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/case_flows.h>
#include <bmz/dg/flow_repair.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bmz
{
CaseFlows::CaseFlows(const Case &files, Measure measure, const Problem &problem,
                     const Settings &settings, MPI_Comm comm, Notify notify)
    : files(files), measure(std::move(measure)),
      has_start_saturations(anywhere(files.flow && !files.flow->start_saturations.empty(), comm)),
      model(problem.flow.model), velocity(problem.coefficients.velocity),
      end_time(settings.time.end_time), comm(comm), notify(std::move(notify))
{
  if (model == FlowModel::conserved)
    on_first_rank(comm, [&] { is_closed = closed_faces(problem); });
  if (!is_stored() || !files.flow || files.flow->times.size() < 2)
    return;

  const double duration = files.flow->times.back();
  period = settings.flow.is_cycle ? duration : 0;
  if (settings.time.steady())
    throw InputError(fmt::format("{}: the flow has {} times, but the problem is steady. Set "
                                 "Time/End time, or Flow/Times = latest.",
                                 files.mesh.name, files.flow->times.size()));
  if (period == 0 && end_time > (1 + round_off::solves) * duration)
    throw InputError(
        fmt::format("Time/End time: {:.7g} lies beyond the stored flow, which ends at t = {:.7g}. "
                    "Shorten the run, or set Flow/Cycle = true.",
                    end_time, duration));
}

std::vector<bool> CaseFlows::closed_faces(const Problem &problem) const
{
  const FaceMesh &mesh = files.mesh;
  const auto is_tight = [&](const int part)
  {
    return mesh.part_kinds[part] == FaceMesh::PartKind::wall ||
           mesh.part_kinds[part] == FaceMesh::PartKind::closed;
  };
  std::vector<bool> closed;
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
  {
    const std::vector<int> &parts = mesh.part_sets[mesh.face_sets[face - mesh.n_inner_faces()]];
    const FacePoint whole = whole_face(mesh, {face, false});
    closed.push_back(std::any_of(parts.begin(), parts.end(), is_tight) ||
                     (parts.empty() && mesh.closes_unnamed_faces) ||
                     problem.flow.closes(problem.boundary.parts_of(
                         parts, whole.x, mesh.owners[face], unit_normal(whole.area))));
  }
  return closed;
}

CaseFlows::Moment CaseFlows::moment(const double time) const
{
  Moment moment;
  if (!is_stored() || !files.flow)
  {
    for (const Field &component : velocity)
      add_phase(component, time, moment.phase);
    return moment;
  }
  const std::vector<double> &times = files.flow->times;
  if (times.size() == 1)
    return moment;

  const auto [k, offset] = PlaceInSeries(times, time, period > 0);
  const std::size_t start = has_start_saturations ? times.size() : 0;
  moment.records = {k > 0 ? k - 1 : offset > 0 ? times.size() - 1 : start, k};
  moment.start = offset + (k > 0 ? times[k - 1] : 0);
  moment.end = offset + times[k];
  if (!files.flow->is_stepwise)
    moment.share = (time - moment.start) / (moment.end - moment.start);
  return moment;
}

bool CaseFlows::drifts() const
{
  if (is_stored() && files.flow)
    return files.flow->times.size() > 1 && !files.flow->is_stepwise;
  return std::any_of(velocity.begin(), velocity.end(), std::mem_fn(&Field::varies_in_time));
}

std::vector<TimeEvent> CaseFlows::events() const
{
  std::vector<TimeEvent> events;
  if (!is_stored() || !files.flow || files.flow->times.size() < 2)
    return events;
  for (int turns = 0; turns == 0 || (period > 0 && turns * period < end_time); ++turns)
    for (const double time : files.flow->times)
      if (const double when = time == period ? (turns + 1) * period : turns * period + time;
          time > 0 && when <= end_time)
        events.push_back({when, files.flow->is_stepwise});
  return events;
}

FlowRecord CaseFlows::record(const std::size_t number, const double time)
{
  const FaceMesh &mesh = files.mesh;
  FlowRecord record;
  if (!is_stored() || !files.flow)
  {
    on_first_rank(comm, [&] { record = sample_velocity(time); });
    if (model == FlowModel::conserved)
      conserve(record);
    return record;
  }
  const StoredFlow &flow = *files.flow;
  if (number == flow.times.size())
  {
    record = this->record(0, time);
    record.saturations = flow.start_saturations;
    return record;
  }
  std::vector<double> weights;
  bool needs_solve = false;
  on_first_rank(
      comm,
      [&]
      {
        record = flow.record(number);
        check_balance(mesh, record, flow.is_stepwise,
                      flow.is_stepwise ? fmt::format("in step {}, which ends at t = {:.7g}",
                                                     number + 1, flow.times[number])
                                       : fmt::format("at t = {:.7g}", flow.times[number]));
        weights = round_off_weights(mesh, record);
        needs_solve = flow.is_stepwise || !repair_downstream(mesh, weights, record.face_flows);
      });
  if (anywhere(needs_solve, comm))
    repair_flow(mesh, weights, record, comm);
  return record;
}

/// An inner face takes the mean of what its two cells give at its center.
FlowRecord CaseFlows::sample_velocity(const double time) const
{
  const FaceMesh &mesh = files.mesh;
  const CaseGeometry &geometry = measure();
  const auto evaluate =
      [&](const std::vector<Point> &points, const std::vector<int> &cells, const int *sites)
  {
    const std::vector<std::uint32_t> origins(cells.begin(), cells.end());
    std::vector<Point> vectors(points.size());
    std::vector<double> values(points.size());
    for (std::size_t d = 0; d < velocity.size(); ++d)
    {
      velocity[d].evaluate({points.size(), points.data(), origins.data(), time, nullptr, sites},
                           values.data());
      for (std::size_t i = 0; i < points.size(); ++i)
        vectors[i][d] = values[i];
    }
    return vectors;
  };

  FlowRecord record;
  std::vector<Point> centroids, inner, outer;
  for (const CellMoments &cell : geometry.cells)
    centroids.push_back(cell.centroid);
  for (int face = 0; face < mesh.n_faces(); ++face)
    (face < mesh.n_inner_faces() ? inner : outer).push_back(geometry.faces[face].x);
  std::vector<int> numbers(std::max(centroids.size(), outer.size()));
  std::iota(numbers.begin(), numbers.end(), 0);
  record.velocities = evaluate(centroids, numbers, nullptr);
  record.boundary_velocities = evaluate(
      outer, {mesh.owners.begin() + mesh.n_inner_faces(), mesh.owners.end()}, numbers.data());
  const std::vector<Point> near = evaluate(inner, mesh.owners, nullptr),
                           far = evaluate(inner, mesh.neighbors, nullptr);
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    const Point a = face >= mesh.n_inner_faces()
                        ? record.boundary_velocities[face - mesh.n_inner_faces()]
                    : geometry.mesh.is_shared(face) ? scaled(sum(near[face], far[face]), 0.5)
                                                    : near[face];
    record.face_flows.push_back(dot(a, geometry.faces[face].area) *
                                mesh.coordinates.weight(geometry.faces[face].x));
  }
  return record;
}

/// For the least correction in the L2 norm, with two-point differences. What enters stays as it is.
/// The @p record loses its flows through the closed faces.
std::vector<double> CaseFlows::conserving_weights(FlowRecord &record) const
{
  const FaceMesh &mesh = files.mesh;
  const CaseGeometry &geometry = measure();
  std::vector<double> weights(mesh.n_faces(), 0.0);
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    const FacePoint &whole = geometry.faces[face];
    const double area = length(whole.area);
    const bool is_inner = face < mesh.n_inner_faces();
    if (!is_inner && is_closed[face - mesh.n_inner_faces()])
      record.face_flows[face] = 0;
    else if (area > 0 && (is_inner || record.face_flows[face] >= 0))
    {
      const Point normal = scaled(whole.area, 1 / area);
      weights[face] = 2 * area * mesh.coordinates.weight(whole.x) /
                      (geometry.cells[mesh.owners[face]].thickness(normal) +
                       (is_inner ? geometry.cells[mesh.neighbors[face]].thickness(normal) : 0));
    }
  }
  return weights;
}

void CaseFlows::conserve(FlowRecord &record)
{
  constexpr double large_correction = 0.1;
  const FaceMesh &mesh = files.mesh;
  const std::vector<double> given = record.face_flows;
  std::vector<double> weights;
  on_first_rank(comm, [&] { weights = conserving_weights(record); });
  repair_flow(mesh, weights, record, comm);
  on_first_rank(comm, [&] { check_balance(mesh, record, false, "with these closed parts"); });

  double changes = 0, squares = std::numeric_limits<double>::min();
  for (std::size_t face = 0; face < weights.size(); ++face)
    if (weights[face] > 0)
    {
      changes += std::pow(record.face_flows[face] - given[face], 2) / weights[face];
      squares += std::pow(given[face], 2) / weights[face];
    }
  const double share = maximum(std::sqrt(changes / squares), comm);
  if (std::exchange(reported, true))
    return;
  notify(remark("correction", "The velocity is corrected by {:.2g} %, in the L2 norm.",
                std::round(1e8 * share) / 1e6));
  if (share > large_correction)
    notify(warning("large-correction", {},
                   "the velocity needs a correction of {:.0f} % to conserve. Check "
                   "its components and "
                   "their order, Flow/Closed, and that the flow is incompressible.",
                   100 * share));
}
} // namespace bmz
