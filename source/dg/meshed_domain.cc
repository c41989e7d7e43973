#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/dg/meshed_domain.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// The corners of a side in the order of a FaceTopology, as indices among the cell's.
std::vector<int> corners_around(const ReferenceCell &cell, const int side)
{
  std::vector<int> corners = cell.sides[side];
  if (corners.size() == 4)
    std::swap(corners[2], corners[3]);
  if (corners.size() == 1)
    return corners;
  const auto edge = [&](const int k)
  { return difference(cell.vertices[corners[k]], cell.vertices[corners[0]]); };
  if (dot(cross(edge(1), cell.dim == 2 ? Point{0, 0, 1} : edge(2)), cell.normals[side]) < 0)
    std::reverse(corners.begin(), corners.end());
  return corners;
}

/// The vertex of the cell behind a side that is a @p corner of that side, maybe across a seam.
int far_corner(const LocalMesh &mesh, const int cell, const int side, const int corner)
{
  const int other = mesh.neighbors_of(cell)[side];
  const std::vector<int> &own = mesh.reference(cell).sides[side];
  const int place =
      mesh.matching_corners(cell, side)[std::find(own.begin(), own.end(), corner) - own.begin()];
  return mesh.vertices_of(other)[mesh.reference(other).sides[mesh.facing(cell, side).side][place]];
}

class MeshedDomain final : public DgDomain
{
public:
  MeshedDomain(const Domain &domain, const Problem &given, const double time)
      : domain(domain), mesh(domain.space.mesh), velocity(carrying(given).coefficients.velocity)
  {
    DgPatch patch = make_patch();
    patch.flows.assign(patch.mesh.n_faces(), 0.0);
    // The velocity may be singular at this time, which no stage need see.
    attempt(
        [&]
        {
          const std::vector<double> flows = point_flows(patch, time);
          auto flow = flows.begin();
          for (int face = 0; face < patch.mesh.n_faces(); ++face)
            for (int q = 0; q < n_face_points(patch.mesh.faces[face].size()); ++q)
              patch.flows[face] += *flow++;
        });
    dg_space.emplace(std::move(patch), domain.space.comm());
  }

  const DgSpace &space() const override { return *dg_space; }
  const Space *meshed_space() const override { return &domain.space; }

  std::shared_ptr<const DgFlow> flow_at(const double time) override
  {
    Phase phase;
    for (const Field &component : velocity)
      add_phase(component, time, phase);
    if (last && phase == last_phase)
      return last;
    auto flow = std::make_shared<DgFlow>();
    flow->source = bmz::flow_at(domain.flow, time);
    collectively(dg_space->comm, [&] { flow->point_flows = point_flows(*dg_space, time); });
    last_phase = std::move(phase);
    return last = std::move(flow);
  }

  bool flow_drifts() const override
  {
    return std::any_of(velocity.begin(), velocity.end(), std::mem_fn(&Field::varies_in_time));
  }

  Problem carrying(const Problem &problem) override
  {
    return domain.flow ? domain.flow->carrying(problem) : problem;
  }

  std::vector<DgLabel> label(const Problem &problem) override
  {
    const std::vector<LabeledFace> faces = label_faces(domain.space, problem, Data::interpolated);
    std::vector<DgLabel> labels;
    for (int face = dg_space->mesh.n_inner_faces(); face < dg_space->mesh.n_faces(); ++face)
    {
      const LabeledFace &labeled = faces[dg_space->on_boundary(face).source];
      labels.push_back({labeled.label, labeled.normal});
    }
    return labels;
  }

  std::vector<std::vector<std::pair<int, double>>> well_cells() const override
  {
    if (!domain.flow)
      return {};
    std::vector<int> own_cells(mesh.n_owned);
    for (int cell = 0; cell < dg_space->n_owned; ++cell)
      own_cells[dg_space->cells[cell].source] = cell;
    std::vector<std::vector<std::pair<int, double>>> wells(1);
    for (const auto &[well, cell, shares] : domain.flow->well_cells())
    {
      wells.resize(std::max(wells.size(), well + 1));
      wells[well].emplace_back(own_cells[cell], std::accumulate(shares.begin(), shares.end(), 0.0));
    }
    return wells;
  }

private:
  DgPatch make_patch() const
  {
    DgPatch patch;
    FaceTopology &faces = patch.mesh;
    faces.dim = mesh.dim;
    faces.coordinates = mesh.coordinates;
    faces.points = mesh.vertices;
    patch.n_owned = mesh.n_owned;
    patch.n_cells = mesh.n_global_cells;
    patch.n_layer_cells = mesh.n_layer_cells;
    patch.mesh_size = domain.space.mesh_size;

    std::vector<int> numbers(mesh.n_cells(), -1);
    const auto number_of = [&](const int cell)
    {
      if (numbers[cell] < 0)
      {
        numbers[cell] = faces.n_cells++;
        patch.cells.push_back({mesh.cells[cell].id, mesh.cells[cell].origin, cell});
      }
      return numbers[cell];
    };
    const auto add_face = [&](const int cell, const int side)
    {
      for (const int corner : corners_around(mesh.reference(cell), side))
      {
        faces.faces.items.push_back(mesh.vertices_of(cell)[corner]);
        if (mesh.neighbors_of(cell)[side] != LocalMesh::no_neighbor)
          faces.far_corners.push_back(far_corner(mesh, cell, side, corner));
      }
      faces.faces.close();
      faces.owners.push_back(number_of(cell));
      if (mesh.dim == 1)
        faces.faces_left.push_back(side == 0);
    };

    for (int cell = 0; cell < mesh.n_owned; ++cell)
      number_of(cell);
    // The side with the lower id owns a face, on any rank, and gives it its velocity.
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (int side = 0; side < mesh.reference(cell).n_sides(); ++side)
        if (const int other = mesh.neighbors_of(cell)[side];
            other != LocalMesh::no_neighbor && std::min(cell, other) < mesh.n_owned &&
            mesh.side_id(cell, side) < mesh.side_id(other, mesh.facing(cell, side).side))
        {
          add_face(cell, side);
          faces.neighbors.push_back(number_of(other));
        }
    const std::vector<SpaceFace> &boundary = domain.space.boundary;
    for (int f = 0; f < static_cast<int>(boundary.size()); ++f)
      if (const SpaceFace &face = boundary[f]; face.cell < mesh.n_owned)
      {
        add_face(face.cell, face.side);
        patch.boundary.push_back(
            {f, face.coarse_face, mesh.side_id(face.cell, face.side), face.id});
      }
    return patch;
  }

  /// The velocity is taken a hair inside the owner, since it may jump at a face.
  std::vector<double> point_flows(const DgPatch &patch, const double time) const
  {
    constexpr double inset = 1e-13;
    std::vector<double> flows;
    std::vector<FacePoint> points;
    std::vector<Point> references;
    for (const auto [first, last] : cell_chunks(patch.mesh.n_faces()))
    {
      points.clear();
      SamplePoints samples(mesh);
      for (int face = first; face < last; ++face)
      {
        const int cell = patch.cells[patch.mesh.owners[face]].source;
        const CellMap map = mesh.map(cell);
        const std::size_t start = points.size();
        add_face_points(patch.mesh, {face, false}, points);
        references.clear();
        for (std::size_t q = start; q < points.size(); ++q)
          references.push_back(sum(scaled(map.invert(points[q].x).first, 1 - inset),
                                   scaled(map.cell.center(), inset)));
        samples.add(cell, references);
      }
      const std::vector<Point> values = samples.evaluate(velocity, time);
      for (std::size_t q = 0; q < points.size(); ++q)
        flows.push_back(dot(values[q], points[q].area) * mesh.coordinates.weight(points[q].x));
    }
    return flows;
  }

  Domain domain;
  const LocalMesh &mesh;
  std::vector<Field> velocity;
  std::optional<DgSpace> dg_space;
  std::shared_ptr<const DgFlow> last;
  Phase last_phase;
};
} // namespace

std::unique_ptr<DgDomain> make_dg_domain(const Domain &domain, const Problem &problem,
                                         const double time)
{
  return std::make_unique<MeshedDomain>(domain, problem, time);
}
} // namespace bmz
