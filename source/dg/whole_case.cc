#include "whole_case.h"

#include "case_labels.h"

#include <bmz/base/channel.h>
#include <bmz/stepping/schedule.h>

#include <algorithm>

namespace bmz
{
WholeCase::WholeCase(const Case &files, const std::vector<const Problem *> &problems,
                     const Settings &settings, std::optional<LayerWidths> given_widths,
                     MPI_Comm comm, const Notify &notify)
    : mesh(files.mesh), flows(
                            files, [this]() -> const CaseGeometry & { return measure(); },
                            *problems[0], settings, comm, notify),
      // A groundwater model has none.
      has_walls(mesh.dim > 1 && !(files.flow && files.flow->is_stepwise)), timing(settings.time),
      comm(comm)
{
  first_record = record_at(first_stage_time(timing));
  std::vector<Notice> notes;
  if (settings.has_wall_layers())
  {
    widths = given_widths ? std::move(*given_widths) : plan_layers(problems, first_record);
    on_first_rank(comm, [&] { add_layers(*problems[0], notes); });
  }
  else if (anywhere(!first_record.wall_units.empty(), comm))
    check_sublayer(plan_layers(problems, first_record), notes);
  share(comm, notes);
  std::for_each(notes.begin(), notes.end(), notify);
}

const CaseGeometry &WholeCase::measure()
{
  if (!geometry)
    geometry = std::make_unique<const CaseGeometry>(mesh);
  return *geometry;
}

void WholeCase::release()
{
  if (!layered)
    geometry.reset();
}

FlowRecord WholeCase::record(const std::size_t number, const double time)
{
  FlowRecord result = flows.record(number, time);
  if (layered)
    supply_velocities(*geometry, result);
  return result;
}

/// The later of the two records around a @p time.
FlowRecord WholeCase::record_at(const double time)
{
  return flows.record(flows.moment(time).records[1], time);
}

bool WholeCase::has_layers_for(const std::vector<const Problem *> &problems)
{
  const LayerWidths needed = plan_layers(problems, record_at(first_stage_time(timing)));
  return !anywhere(this_rank(comm) == 0 && !(needed == widths), comm);
}

std::vector<DgLabel> WholeCase::label_all(const Boundary &boundary) const
{
  std::vector<DgLabel> labels(mesh.face_sets.size());
  for (int site = 0; site < static_cast<int>(labels.size()); ++site)
    labels[site] = label_of(mesh, boundary, case_face(mesh, site));
  return labels;
}

/// Looks at the first flow, which is this @p record, and at a few later ones.
LayerWidths WholeCase::plan_layers(const std::vector<const Problem *> &problems, FlowRecord record)
{
  if (!has_walls)
    return LayerWidths();
  std::vector<double> times = {first_stage_time(timing)};
  for (const double fraction : {0.236, 0.618, 0.854})
    if (!timing.steady() && flows.drifts())
      times.push_back(fraction * timing.end_time);
  LayerWidths result(mesh.face_sets.size());
  for (const double time : times)
  {
    if (time != times[0])
      record = record_at(time);
    on_first_rank(comm,
                  [&]
                  {
                    supply_velocities(measure(), record);
                    for (const Problem *problem : problems)
                      result.include(*geometry, *problem, label_all(problem->boundary), record,
                                     time, timing);
                  });
  }
  return this_rank(comm) > 0 || result.are_resolved(*geometry) ? LayerWidths() : result;
}

void WholeCase::add_layers(const Problem &problem, std::vector<Notice> &notes)
{
  if (widths.thinnest.empty())
    return;
  layered = std::make_unique<const LayeredMesh>(measure(), widths, label_all(problem.boundary));
  if (const std::optional<Point> place = layered->uncovered())
    notes.push_back(
        warning("unresolved-layer", {"Mesh/Wall layers", place},
                "the wall layers do not fit into the cells near {}, which are too coarse for "
                "the boundary layer. That wall's flux is uncertain.",
                describe(*place, mesh.dim)));
  if (layered->is_usable())
    supply_velocities(*geometry, first_record);
  else
    layered.reset();
}

void WholeCase::check_sublayer(const LayerWidths &needed, std::vector<Notice> &notes)
{
  for (int site = 0; site < static_cast<int>(needed.thinnest.size()); ++site)
    if (first_record.wall_units[site] > 0 && !needed.is_resolved(*geometry, site))
      return notes.push_back(
          warning("wall-function", {"Mesh/Wall layers"},
                  "the case has wall functions, and without wall layers nothing resolves the "
                  "sublayer. The walls' fluxes are too large. Leave Mesh/Wall layers on."));
}
} // namespace bmz
