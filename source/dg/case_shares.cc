#include "case_shares.h"

#include <bmz/mesh/users_cells.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The @p values at the @p places, less an @p offset, or none if there are no values.
template <typename Value>
std::vector<Value> picked(const std::vector<Value> &values, const IndexLists::List places,
                          const int offset = 0)
{
  std::vector<Value> result(values.empty() ? 0 : places.size());
  for (int k = 0; k < static_cast<int>(result.size()); ++k)
    result[k] = values[places[k] - offset];
  return result;
}

IndexLists::List from(const std::vector<int> &list, const int first = 0)
{
  return {list.data() + first, list.data() + list.size()};
}

std::vector<double> flows_in_layers(const FaceTopology &mesh, const LayeredMesh::Flow &flow,
                                    const std::vector<int> &faces)
{
  std::vector<double> result;
  std::vector<FacePoint> points;
  for (const int face : faces)
  {
    points.clear();
    add_face_points(mesh, {face, false}, points);
    result.resize(result.size() + points.size());
    flow.spread(face, points, &result[result.size() - points.size()]);
  }
  return result;
}

/// For a @p record that counts the cells and the faces as the @p space does. Collective.
std::vector<double> spread_flows(const DgSpace &space, const FlowRecord &record)
{
  const std::vector<FacePoint> faces = whole_faces(space.mesh);
  const MeasuredMesh geometry{space.mesh, space.sides, space.moments, faces};
  std::vector<LinearVelocity> velocities = fit_velocities(geometry, record);
  if (anywhere(!velocities.empty(), space.comm))
    space.update_ghosts(velocities);
  std::vector<double> result(space.point_starts.back());
  std::vector<FacePoint> points;
  for (int face = 0; face < space.mesh.n_faces(); ++face)
  {
    points.clear();
    add_face_points(space.mesh, {face, false}, points);
    spread_flow(record.face_flows[face], face_velocity(geometry, velocities, face), points,
                space.mesh.coordinates, face >= space.mesh.n_inner_faces(),
                &result[space.point_starts[face]]);
  }
  return result;
}
} // namespace

/// With wall layers the flow is complete. Else the rank spreads it itself, by what is `stored`.
struct CaseShares::FlowShare
{
  DgFlow flow;
  FlowRecord stored;

  void pass_through(Channel &channel)
  {
    channel(flow.point_flows, flow.exchanges, flow.exchange_sites, flow.storage_flows,
            flow.last_saturations, flow.has_water_table, stored.face_flows, stored.velocities,
            stored.boundary_velocities);
  }
};

CaseShares::CaseShares(const WholeCase &whole, const DgSpace &space) : whole(whole), space(space)
{
  Sources own{space.n_owned, space.mesh.n_inner_faces(), std::vector<int>(space.cells.size()),
              space.face_sources};
  std::transform(space.cells.begin(), space.cells.end(), own.cells.begin(),
                 std::mem_fn(&DgCell::source));
  sources = gather_on_first(std::move(own), space.comm);
}

int CaseShares::users_site(const int face) const
{
  return whole.layered ? whole.layered->parent_site(face) : face - whole.mesh.n_inner_faces();
}

std::vector<CaseFace> CaseShares::faces() const
{
  return scatter(space.comm,
                 [this](const int rank)
                 {
                   std::vector<CaseFace> result;
                   for (const int face : from(sources[rank].faces, sources[rank].n_inner_faces))
                     result.push_back(case_face(whole.mesh, users_site(face)));
                   return result;
                 });
}

SharedVariables::Shares CaseShares::for_variables() const
{
  std::vector<CaseShare> shares(sources.size());
  for (std::size_t rank = 1; rank < sources.size(); ++rank)
  {
    auto &[cells, sites] = shares[rank];
    for (const int cell : sources[rank].cells)
      cells.push_back(origin(cell));
    for (const int face : from(sources[rank].faces, sources[rank].n_inner_faces))
    {
      cells.push_back(whole.mesh.owners[whole.mesh.n_inner_faces() + users_site(face)]);
      sites.push_back(whole.layered ? whole.layered->origin_site(face) : users_site(face));
    }
    cells = sorted_set(from(cells));
    sites = sorted_set(from(sites));
  }
  return std::make_shared<const std::vector<CaseShare>>(std::move(shares));
}

/// Takes the numbers of the @p exchanges in each of the user's cells.
DgFlow CaseShares::water_in_cells(const Sources &own, const FlowRecord &record,
                                  const IndexLists &exchanges) const
{
  DgFlow flow;
  flow.has_water_table = !record.saturations.empty();
  for (int cell = 0; cell < static_cast<int>(own.cells.size()); ++cell)
  {
    const int users = origin(own.cells[cell]);
    if (!record.saturations.empty())
      flow.last_saturations.push_back(std::max(record.saturations[users], least_saturation));
    if (cell >= own.n_owned)
      continue;
    if (!record.storage_flows.empty())
      flow.storage_flows.push_back(record.storage_flows[users]);
    for (const int k : exchanges[users])
    {
      flow.exchanges.emplace_back(record.exchanges[k]).cell = cell;
      flow.exchange_sites.push_back(static_cast<int>(whole.mesh.face_sets.size()) + k);
    }
  }
  return flow;
}

DgFlow CaseShares::flow(const FlowRecord &record) const
{
  const IndexLists exchanges =
      group_pairs(sources.empty() ? 0 : whole.mesh.n_cells,
                  [&](const auto &visit)
                  {
                    for (std::size_t k = 0; k < record.exchanges.size(); ++k)
                      visit(record.exchanges[k].cell, static_cast<int>(k));
                  });
  std::optional<LayeredMesh::Flow> in_layers;
  if (whole.layered)
    in_layers.emplace(*whole.layered, record);
  const auto share_of = [&](const int rank)
  {
    const Sources &own = sources[rank];
    FlowShare share{water_in_cells(own, record, exchanges), {}};
    if (in_layers)
      share.flow.point_flows = flows_in_layers(whole.layered->mesh(), *in_layers, own.faces);
    else
    {
      share.stored.face_flows = picked(record.face_flows, from(own.faces));
      share.stored.velocities = picked(record.velocities, from(own.cells));
      share.stored.boundary_velocities =
          picked(record.boundary_velocities, from(own.faces, own.n_inner_faces),
                 whole.mesh.n_inner_faces());
    }
    return share;
  };
  FlowShare own = scatter(space.comm, share_of);
  if (space.n_layer_cells == 0)
    own.flow.point_flows = spread_flows(space, own.stored);
  own.flow.first_saturations = own.flow.last_saturations;
  return std::move(own.flow);
}

std::vector<DgOverlap> CaseShares::overlaps() const
{
  if (space.n_layer_cells == 0)
    return {};
  const IndexLists sides =
      whole.layered ? sides_of_cells(whole.layered->mesh(), whole.layered->mesh().n_cells)
                    : IndexLists();
  return scatter(space.comm,
                 [&](const int rank)
                 {
                   std::vector<DgOverlap> result;
                   for (int cell = 0; cell < sources[rank].n_owned; ++cell)
                     for (const auto &[piece, users] :
                          whole.layered->overlaps(sources[rank].cells[cell], sides))
                       result.push_back({cell, users, piece});
                   return result;
                 });
}
} // namespace bmz
