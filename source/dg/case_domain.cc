#include "case_patch.h"

#include <bmz/base/parallel.h>
#include <bmz/dg/case_domain.h>
#include <bmz/dg/case_flows.h>
#include <bmz/dg/shear.h>
#include <bmz/stepping/schedule.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
class CaseDomain final : public DgCaseDomain
{
public:
  CaseDomain(const Case &files, const std::vector<const Problem *> &problems,
             const Settings &settings, std::optional<LayerWidths> given_widths, MPI_Comm comm,
             const Notify &notify)
      : files(files), geometry(files.mesh),
        flows(files, geometry, *problems[0], settings, comm, notify), timing(settings.time),
        comm(comm)
  {
    const double time = first_stage_time(timing);
    const CaseFlows::Moment moment = flows.moment(time);
    FlowRecord first = flows.record(moment.records[1], time);
    if (settings.has_wall_layers())
      widths = given_widths ? std::move(*given_widths) : plan_layers(problems, first);
    if (!widths.thinnest.empty())
      add_layers(*problems[0], notify);
    else if (!settings.has_wall_layers() && !first.wall_units.empty() &&
             uses_sublayer(plan_layers(problems, first), first))
      notify(warning("wall-function", {"Mesh/Wall layers"},
                     "the case has wall functions, and without wall layers nothing resolves the "
                     "sublayer. The walls' fluxes are too large. Leave Mesh/Wall layers on."));
    if (layered)
      supply_velocities(geometry, first);
    dg_space.emplace(make_case_patch(geometry, layered.get(), first, comm), comm);
    records[{moment.records[1], moment.phase}] = localize(std::move(first));
    if (timing.steady() && !layered)
      geometry.release();
  }

  const LayerWidths &layer_widths() const override { return widths; }
  LayerWidths plan_layers(const std::vector<const Problem *> &problems) override
  {
    geometry.restore();
    return plan_layers(problems, record_at(first_stage_time(timing)));
  }

  std::vector<std::pair<CellPointWeight, std::uint32_t>> overlaps(const int cell) const override
  {
    if (!layered)
      return {};
    std::vector<FacePoint> surface;
    dg_space->surface(cell, surface);
    return layered->overlaps(dg_space->cells[cell].source, surface,
                             dg_space->moments[cell].centroid);
  }

  const DgSpace &space() const override { return *dg_space; }
  bool flow_drifts() const override { return flows.drifts(); }
  const Case *stored_case() const override { return &files; }

  std::shared_ptr<const DgFlow> flow_at(const double time) override
  {
    const CaseFlows::Moment moment = flows.moment(time);
    if (last && moment == last_moment)
      return last;
    Records needed;
    for (const std::size_t number : moment.records)
      if (const Records::key_type key(number, moment.phase); needed.count(key) == 0)
      {
        if (records.count(key) == 0)
          geometry.restore();
        needed[key] = records.count(key) > 0 ? records[key] : localize(flows.record(number, time));
      }
    records = std::move(needed);
    last_moment = moment;

    const DgFlow &earlier = *records[{moment.records[0], moment.phase}];
    last = records[{moment.records[1], moment.phase}];
    if (moment.records[0] == moment.records[1])
      return last;
    // A blend of two flows that balance does so too.
    auto flow = std::make_shared<DgFlow>(*last);
    for (std::size_t q = 0; moment.share != 1 && q < flow->point_flows.size(); ++q)
      flow->point_flows[q] += (1 - moment.share) * (earlier.point_flows[q] - flow->point_flows[q]);
    for (std::size_t k = 0; moment.share != 1 && k < flow->exchanges.size(); ++k)
      flow->exchanges[k].flow +=
          (1 - moment.share) * (earlier.exchanges[k].flow - flow->exchanges[k].flow);
    flow->first_saturations = earlier.last_saturations;
    if (!flow->first_saturations.empty() || !flow->last_saturations.empty())
      for (std::vector<double> *saturations : {&flow->first_saturations, &flow->last_saturations})
        saturations->resize(dg_space->mesh.n_cells, 1.0);
    flow->start = moment.start;
    flow->end = moment.end;
    return last = std::move(flow);
  }

  Problem carrying(const Problem &given) override
  {
    Problem problem = given;
    const std::vector<TimeEvent> events = flows.events();
    problem.events.insert(problem.events.end(), events.begin(), events.end());
    return problem;
  }

  std::vector<DgLabel> label(const Problem &problem) override
  {
    const Boundary &boundary = problem.boundary;
    std::vector<DgLabel> labels;
    std::vector<double> n_faces(boundary.part_names().size(), 0.0);
    collectively(
        dg_space->comm,
        [&]
        {
          for (int face = dg_space->mesh.n_inner_faces(); face < dg_space->mesh.n_faces(); ++face)
            for (const int part :
                 labels
                     .emplace_back(
                         label_of(boundary, static_cast<int>(dg_space->faces[face].whole_id) -
                                                files.mesh.n_inner_faces()))
                     .label.parts)
              ++n_faces[part];
        });
    sum_each(n_faces, dg_space->comm);
    boundary.check_parts(n_faces);
    return labels;
  }

private:
  using Records = std::map<std::pair<std::size_t, Phase>, std::shared_ptr<const DgFlow>>;

  FlowRecord record_at(const double time)
  {
    return flows.record(flows.moment(time).records[1], time);
  }

  std::vector<DgLabel> label_all(const Boundary &boundary) const
  {
    std::vector<DgLabel> labels;
    collectively(comm,
                 [&]
                 {
                   for (int site = 0; site < static_cast<int>(files.mesh.face_sets.size()); ++site)
                     labels.push_back(label_of(boundary, site));
                 });
    return labels;
  }

  /// Looks at the first flow, which is this @p record, and at a few later ones. A groundwater model
  /// has no walls.
  LayerWidths plan_layers(const std::vector<const Problem *> &problems, FlowRecord record)
  {
    if (files.mesh.dim == 1 || (files.flow && files.flow->is_stepwise))
      return LayerWidths();
    std::vector<double> times = {first_stage_time(timing)};
    for (const double fraction : {0.236, 0.618, 0.854})
      if (!timing.steady() && flows.drifts())
        times.push_back(fraction * timing.end_time);
    LayerWidths result(files.mesh.face_sets.size());
    for (const double time : times)
    {
      if (time != times[0])
        record = record_at(time);
      supply_velocities(geometry, record);
      for (const Problem *problem : problems)
        result.include(geometry, *problem, label_all(problem->boundary), record, time, timing);
    }
    return result.are_resolved(geometry) ? LayerWidths() : result;
  }

  bool uses_sublayer(const LayerWidths &needed, const FlowRecord &record) const
  {
    for (int site = 0; site < static_cast<int>(needed.thinnest.size()); ++site)
      if (record.wall_units[site] > 0 && !needed.is_resolved(geometry, site))
        return true;
    return false;
  }

  void add_layers(const Problem &problem, const Notify &notify)
  {
    layered = std::make_unique<LayeredMesh>(geometry, widths, label_all(problem.boundary));
    if (const std::optional<Point> place = layered->uncovered())
      notify(warning("unresolved-layer", {"Mesh/Wall layers", place},
                     "the wall layers do not fit into the cells near {}, which are too coarse for "
                     "the boundary layer. That wall's flux is uncertain.",
                     describe(*place, files.mesh.dim)));
    if (!layered->is_usable())
      layered.reset();
  }

  /// Of the user's boundary face @p site.
  DgLabel label_of(const Boundary &boundary, const int site) const
  {
    const FaceMesh &mesh = files.mesh;
    const int face = mesh.n_inner_faces() + site;
    const std::vector<int> &mesh_parts = mesh.part_sets[mesh.face_sets[site]];
    std::vector<FacePoint> points;
    add_face_points(mesh, {face, false}, points);
    const FacePoint whole = whole_face(points.data(), points.data() + points.size());
    const Point &center = whole.x, normal = unit_normal(whole.area);
    const std::vector<int> parts = boundary.parts_of(mesh_parts, center, mesh.owners[face], normal);
    const auto needs_none = [&](const int part)
    {
      return part < static_cast<int>(mesh.parts.size()) &&
             mesh.part_kinds[part] == FaceMesh::PartKind::closed &&
             boundary.named_condition(part) == nullptr;
    };
    const bool is_closed = mesh.coordinates.weight(center) == 0 ||
                           (parts.empty() ? mesh.closes_unnamed_faces
                                          : std::all_of(parts.begin(), parts.end(), needs_none));
    return {is_closed ? FaceLabel{parts, boundary.closed_condition()}
                      : boundary.label(mesh_parts, center, mesh.owners[face], normal),
            normal};
  }

  std::vector<double> point_flows(const FlowRecord &record) const
  {
    const DgSpace &space = *dg_space;
    std::optional<LayeredMesh::Flow> in_layers;
    std::vector<LinearVelocity> velocities;
    if (layered)
      in_layers.emplace(*layered, record);
    else
      velocities = fit_velocities(geometry, record);
    std::vector<double> result(space.point_starts.back());
    std::vector<FacePoint> points;
    for (int face = 0; face < space.mesh.n_faces(); ++face)
    {
      const int source = space.faces[face].source;
      double *const first = &result[space.point_starts[face]];
      points.clear();
      add_face_points(space.mesh, {face, false}, points);
      if (in_layers)
        in_layers->spread(source, points, first);
      else
        spread_flow(record.face_flows[source], face_velocity(geometry, velocities, source), points,
                    space.mesh.coordinates, face >= space.mesh.n_inner_faces(), first);
    }
    return result;
  }

  /// The rank's share of a @p record.
  std::shared_ptr<const DgFlow> localize(FlowRecord record) const
  {
    const DgSpace &space = *dg_space;
    auto flow = std::make_shared<DgFlow>();
    if (layered)
      supply_velocities(geometry, record);
    flow->point_flows = point_flows(record);

    const IndexLists exchanges =
        group_pairs(files.mesh.n_cells,
                    [&](const auto &visit)
                    {
                      for (std::size_t k = 0; k < record.exchanges.size(); ++k)
                        visit(record.exchanges[k].cell, static_cast<int>(k));
                    });
    for (int cell = 0; cell < space.mesh.n_cells; ++cell)
    {
      const std::uint32_t origin = space.cells[cell].origin;
      if (!record.saturations.empty())
        flow->last_saturations.push_back(std::max(record.saturations[origin], least_saturation));
      if (cell >= space.n_owned)
        continue;
      if (!record.storage_flows.empty())
        flow->storage_flows.push_back(record.storage_flows[origin]);
      for (const int k : exchanges[static_cast<int>(origin)])
      {
        flow->exchanges.push_back(record.exchanges[k]);
        flow->exchanges.back().cell = cell;
        flow->exchange_sites.push_back(static_cast<int>(files.mesh.face_sets.size()) + k);
      }
    }
    flow->first_saturations = flow->last_saturations;
    return flow;
  }

  const Case &files;
  CaseGeometry geometry;
  CaseFlows flows;
  TimeSettings timing;
  MPI_Comm comm;
  LayerWidths widths;
  /// Null without wall layers.
  std::unique_ptr<LayeredMesh> layered;
  std::optional<DgSpace> dg_space;
  /// Those of the last moment.
  Records records;
  std::shared_ptr<const DgFlow> last;
  CaseFlows::Moment last_moment;
};
} // namespace

std::unique_ptr<DgCaseDomain> make_dg_domain(const Case &files,
                                             const std::vector<const Problem *> &problems,
                                             const Settings &settings,
                                             std::optional<LayerWidths> widths, MPI_Comm comm,
                                             const Notify &notify)
{
  return std::make_unique<CaseDomain>(files, problems, settings, std::move(widths), comm, notify);
}
} // namespace bmz
