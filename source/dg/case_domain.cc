#include <bmz/base/parallel.h>
#include <bmz/dg/case_domain.h>
#include <bmz/dg/case_flows.h>
#include <bmz/dg/shear.h>
#include <bmz/mesh/z_order.h>
#include <bmz/stepping/schedule.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace bmz
{
namespace
{
/// Each rank takes an equal stretch of a space-filling curve.
std::vector<int> own_cells_of(const CaseGeometry &geometry, MPI_Comm comm)
{
  std::vector<int> order(geometry.cells.size());
  std::iota(order.begin(), order.end(), 0);
  if (n_ranks(comm) == 1)
    return order;
  std::vector<Point> centroids;
  for (const CellMoments &cell : geometry.cells)
    centroids.push_back(cell.centroid);
  order = z_order(centroids);
  const auto start_of = [&](const int rank)
  { return order.begin() + std::ptrdiff_t(order.size()) * rank / n_ranks(comm); };
  return {start_of(this_rank(comm)), start_of(this_rank(comm) + 1)};
}

DgPatch patch_of(const FaceTopology &whole, const std::vector<int> &own_cells,
                 const std::vector<double> &flows)
{
  DgPatch patch;
  FaceTopology &mesh = patch.mesh;
  mesh.dim = whole.dim;
  mesh.coordinates = whole.coordinates;
  patch.n_owned = static_cast<int>(own_cells.size());
  patch.n_cells = whole.n_cells;

  std::vector<int> cells(whole.n_cells, -1), points(whole.points.size(), -1);
  const auto cell_of = [&](const int cell)
  {
    if (cells[cell] < 0)
    {
      cells[cell] = mesh.n_cells++;
      patch.cells.push_back({std::uint32_t(cell), std::uint32_t(cell), cell});
    }
    return cells[cell];
  };
  const auto point_of = [&](const int point)
  {
    if (points[point] < 0)
    {
      points[point] = static_cast<int>(mesh.points.size());
      mesh.points.push_back(whole.points[point]);
    }
    return points[point];
  };
  const auto is_own = [&](const int cell)
  { return cells[cell] >= 0 && cells[cell] < patch.n_owned; };

  std::for_each(own_cells.begin(), own_cells.end(), cell_of);
  for (int face = 0; face < whole.n_faces(); ++face)
  {
    const bool is_inner = face < whole.n_inner_faces();
    if (!is_own(whole.owners[face]) && !(is_inner && is_own(whole.neighbors[face])))
      continue;
    for (const int corner : whole.faces[face])
      mesh.faces.items.push_back(point_of(corner));
    mesh.faces.close();
    mesh.owners.push_back(cell_of(whole.owners[face]));
    if (is_inner)
      mesh.neighbors.push_back(cell_of(whole.neighbors[face]));
    if (is_inner && !whole.far_corners.empty())
      for (const int corner : whole.corners(face, true))
        mesh.far_corners.push_back(point_of(corner));
    patch.faces.push_back(
        {face, std::uint64_t(face), std::uint64_t(face), face - whole.n_inner_faces()});
    patch.flows.push_back(flows[face]);
  }
  return patch;
}

class CaseDomain final : public DgDomain
{
public:
  CaseDomain(const Case &files, const Problem &problem, const Settings &settings, MPI_Comm comm,
             const Notify &notify)
      : files(files), geometry(files.mesh), flows(files, geometry, problem, settings, comm, notify)
  {
    const double time = first_stage_time(settings.time);
    const CaseFlows::Moment moment = flows.moment(time);
    const FlowRecord first = flows.record(moment.records[1], time);
    DgPatch patch = patch_of(files.mesh, own_cells_of(geometry, comm), first.face_flows);
    patch.mesh_size = geometry.longest_edge;
    dg_space.emplace(std::move(patch), comm);
    records[{moment.records[1], moment.phase}] = localize(first);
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
        needed[key] = records.count(key) > 0 ? records[key] : localize(flows.record(number, time));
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
                 labels.emplace_back(label_of(boundary, dg_space->faces[face].site)).label.parts)
              ++n_faces[part];
        });
    sum_each(n_faces, dg_space->comm);
    boundary.check_parts(n_faces);
    return labels;
  }

private:
  using Records = std::map<std::pair<std::size_t, Phase>, std::shared_ptr<const DgFlow>>;

  /// Of the user's boundary face @p site.
  DgLabel label_of(const Boundary &boundary, const int site) const
  {
    const FaceMesh &mesh = files.mesh;
    const int face = mesh.n_inner_faces() + site;
    const std::vector<int> &mesh_parts = mesh.part_sets[mesh.face_sets[site]];
    const Point &center = geometry.faces[face].x, normal = unit_normal(geometry.faces[face].area);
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

  /// The rank's share of a @p record.
  std::shared_ptr<const DgFlow> localize(const FlowRecord &record) const
  {
    const DgSpace &space = *dg_space;
    auto flow = std::make_shared<DgFlow>();
    flow->point_flows.resize(space.point_starts.back());
    const std::vector<LinearVelocity> velocities = fit_velocities(geometry, record);
    std::vector<FacePoint> points;
    for (int face = 0; face < space.mesh.n_faces(); ++face)
    {
      const int source = space.faces[face].source;
      points.clear();
      add_face_points(space.mesh, {face, false}, points);
      spread_flow(record.face_flows[source], face_velocity(geometry, velocities, source), points,
                  space.mesh.coordinates, face >= space.mesh.n_inner_faces(),
                  &flow->point_flows[space.point_starts[face]]);
    }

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
  std::optional<DgSpace> dg_space;
  /// Those of the last moment.
  Records records;
  std::shared_ptr<const DgFlow> last;
  CaseFlows::Moment last_moment;
};
} // namespace

std::unique_ptr<DgDomain> make_dg_domain(const Case &files, const Problem &problem,
                                         const Settings &settings, MPI_Comm comm,
                                         const Notify &notify)
{
  return std::make_unique<CaseDomain>(files, problem, settings, comm, notify);
}
} // namespace bmz
