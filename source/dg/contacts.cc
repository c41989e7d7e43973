#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/advection.h>
#include <bmz/dg/contacts.h>
#include <bmz/mesh/interface_list.h>
#include <bmz/space/space.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace bmz
{
namespace
{
using FindBanks = std::function<bool(int owner, int neighbor, DgContacts::Contact &)>;

/// A number for a bank between two cells that no boundary face has.
std::uint64_t pair_id(const std::uint32_t cell, const std::uint32_t other)
{
  return std::uint64_t{1} << 63U | std::uint64_t{cell} << 32U | other;
}

FindBanks banks_of_mesh(const DgSpace &space, const Space &meshed)
{
  std::map<std::pair<int, int>, std::array<SpaceFace, 2>> by_cells;
  for (const SpaceContact &contact : meshed.contacts.list)
    for (const int k : {0, 1})
      by_cells[{contact.banks[k].cell, contact.banks[1 - k].cell}] = {contact.banks[k],
                                                                      contact.banks[1 - k]};
  return
      [&space, &meshed, by_cells](const int owner, const int neighbor, DgContacts::Contact &contact)
  {
    const auto banks = by_cells.find({space.cells[owner].source, space.cells[neighbor].source});
    for (int k = 0; k < 2 && banks != by_cells.end(); ++k)
    {
      contact.labels[k].parts = meshed.grid.coarse().parts_of(banks->second[k].coarse_face);
      contact.whole_ids[k] = banks->second[k].id;
    }
    return banks != by_cells.end();
  };
}

FindBanks banks_of_case(const DgSpace &space, const RegionMap &regions, const FaceMesh &mesh,
                        const Entry &list)
{
  std::vector<PartName> parts = mesh.parts;
  return [&space, &regions, interfaces = InterfaceList(list, regions, parts)](
             const int owner, const int neighbor, DgContacts::Contact &contact) mutable
  {
    if (!regions.differ(owner, neighbor))
      return false;
    const BankParts banks = interfaces.between(owner, neighbor);
    const std::array origins = {space.cells[owner].origin, space.cells[neighbor].origin};
    for (const int k : {0, 1})
    {
      contact.labels[k].parts = banks[k];
      contact.whole_ids[k] = pair_id(origins[k], origins[1 - k]);
    }
    return !banks[0].empty() || !banks[1].empty();
  };
}
} // namespace

DgContacts::DgContacts(const DgDomain &domain, const Problem &problem) : space(domain.space())
{
  std::vector<std::uint32_t> origins;
  DgPoints centroids(space);
  for (int cell = 0; cell < space.mesh.n_cells; ++cell)
  {
    if (!problem.regions.empty())
      origins.push_back(space.cells[cell].origin);
    if (problem.has_partition())
      centroids.add(cell, space.moments[cell].centroid);
  }
  regions = RegionMap(problem.regions, origins);
  if (!problem.has_partition() && !problem.boundary.has_interfaces())
    return;
  collectively(space.comm,
               [&]
               {
                 partitions = centroids.evaluate(problem.partition, 0);
                 find_contacts(domain, problem);
               });
  Range own;
  for (int cell = 0; cell < space.n_owned; ++cell)
    own.include(partition(cell));
  partition_range = over_ranks(own, space.comm);
}

void DgContacts::find_contacts(const DgDomain &domain, const Problem &problem)
{
  FindBanks find =
      domain.meshed_space() != nullptr
          ? banks_of_mesh(space, *domain.meshed_space())
          : banks_of_case(space, regions, domain.stored_case()->mesh, problem.interfaces);
  for (int face = 0; face < space.mesh.n_inner_faces(); ++face)
  {
    const int owner = space.mesh.owners[face], neighbor = space.mesh.neighbors[face];
    Contact contact;
    contact.face = face;
    if (!find(owner, neighbor, contact) && partition(owner) == partition(neighbor))
      continue;
    contact.ids = {pair_id(space.cells[owner].id, space.cells[neighbor].id),
                   pair_id(space.cells[neighbor].id, space.cells[owner].id)};
    for (FaceLabel &label : contact.labels)
      label.condition = problem.boundary.contact_condition();
    for (const int k : {0, 1})
      if (problem.reacts_on(contact.labels[k]))
        contact.reacting = k;
    sample_resistance(problem, contact);
    list.push_back(std::move(contact));
  }
  for (int k = 0; k < static_cast<int>(list.size()); ++k)
  {
    by_face[list[k].face] = k;
    for (const int s : {0, 1})
      if (problem.boundary.has_interfaces() &&
          FaceSide{list[k].face, s == 1}.cell(space.mesh) < space.n_owned)
        banks.push_back(2 * k + s);
  }
}

void DgContacts::sample_resistance(const Problem &problem, Contact &contact) const
{
  const Field *resistance =
      problem.resistances.between(contact.labels[0].parts, contact.labels[1].parts);
  contact.is_closed = is_closed_wall(resistance);
  if (resistance == nullptr || contact.is_closed)
    return;
  std::vector<FacePoint> face;
  add_face_points(space.mesh, {contact.face, false}, face);
  DgPoints points(space);
  for (const FacePoint &point : face)
    points.add(space.mesh.owners[contact.face], point.x);
  contact.resistances = points.evaluate(*resistance, 0);
}

const DgContacts::Contact *DgContacts::on(const int face) const
{
  const auto found = list.empty() ? by_face.end() : by_face.find(face);
  return found == by_face.end() ? nullptr : &list[found->second];
}

// With w = u/K, the weighted mean σ of K D∇w·n, the penalty p and the resistance ρ of a point, the
// diffusion has Juntunen and Stenberg's form of Nitsche's terms:
//
//     (p [w][v] − σ(w)[v] − σ(v)[w] − ρ σ(w) σ(v)) / (1 + p ρ).
FaceBlocks DgContacts::blocks(const Contact &contact, const std::vector<TracePoint> &owner,
                              const std::vector<TracePoint> &neighbor, const double *flows) const
{
  FaceBlocks blocks;
  const std::array k = {partition(space.mesh.owners[contact.face]),
                        partition(space.mesh.neighbors[contact.face])};
  for (std::size_t q = 0; q < owner.size() && !contact.is_closed; ++q)
  {
    const std::array points = {&owner[q], &neighbor[q]};
    const std::array conductances = {k[0] * owner[q].conductance, k[1] * neighbor[q].conductance};
    const double total =
        std::max(conductances[0] + conductances[1], std::numeric_limits<double>::min());
    std::array weights = {conductances[1] / total, conductances[0] / total};
    // The flux beside a wall reaction is not the one that crosses.
    if (contact.reacting)
      weights = {double(*contact.reacting), double(1 - *contact.reacting)};
    const double penalty = penalty_factor * (weights[0] * weights[0] * conductances[0] +
                                             weights[1] * weights[1] * conductances[1]);
    const double resistance = contact.resistances.empty() || owner[q].area == 0
                                  ? 0
                                  : contact.resistances[q] / owner[q].area;
    const double factor = 1 / (1 + penalty * resistance);
    blocks.penalty += factor * penalty;

    // What the functions of each side add to the jump and to σ, if they stand for w.
    std::array<Linear, 2> jumps{}, means{};
    for (const int s : {0, 1})
    {
      add(s == 0 ? 1 : -1, points[s]->values, jumps[s]);
      add((s == 0 ? k[s] : -k[s]) * weights[s], points[s]->fluxes, means[s]);
    }
    for (const int trial : {0, 1})
    {
      Linear flux{}, misfit{};
      add(trial == 0 ? std::max(flows[q], 0.0) : std::min(flows[q], 0.0), points[trial]->values,
          flux);
      add(factor * penalty / k[trial], jumps[trial], flux);
      add(-factor / k[trial], means[trial], flux);
      add(factor / k[trial], jumps[trial], misfit);
      add(factor * resistance / k[trial], means[trial], misfit);
      for (const int test : {0, 1})
      {
        Block &block = test == trial ? blocks.own[test] : blocks.coupling[test];
        add(1, jumps[test], flux, block);
        add(-1, means[test], misfit, block);
      }
    }
  }
  return blocks;
}

void DgContacts::add_dilution(const DgFlow &flow, DataRange &range) const
{
  CellAdvection advection(space);
  for (const Contact &contact : list)
  {
    const std::array cells = {space.mesh.owners[contact.face], space.mesh.neighbors[contact.face]};
    const double rise = partition(cells[1]) - partition(cells[0]);
    if (rise == 0 && !contact.is_closed)
      continue;
    advection.reinit(std::min(cells[0], cells[1]), flow);
    for (int q = space.point_starts[contact.face]; q < space.point_starts[contact.face + 1]; ++q)
      if (const double water = flow.point_flows[q];
          std::abs(water) > round_off::solves * advection.throughflow)
      {
        range.add(contact.is_closed ? water : water * rise, 0);
        range.add(contact.is_closed ? -water : 0, 0);
      }
  }
}

std::vector<DgContacts::Flux> DgContacts::fluxes(const DgFlow &flow,
                                                 const std::vector<CellDiffusion> &diffusions,
                                                 const Vector &u) const
{
  std::vector<Flux> result;
  TraceSampler owners(space, diffusions), neighbors(space, diffusions);
  for (int bank = 0; bank < n_banks(); ++bank)
  {
    const int face = of_bank(bank).face, s = banks[bank] % 2;
    const std::array traces = {&owners.on({face, false}), &neighbors.on({face, true})};
    const std::array values = {space.get(u, space.mesh.owners[face]),
                               space.get(u, space.mesh.neighbors[face])};
    const double *flows = &flow.point_flows[space.point_starts[face]];
    const FaceBlocks terms = blocks(of_bank(bank), *traces[0], *traces[1], flows);
    const double total = dot(terms.own[0][0], values[0]) + dot(terms.coupling[0][0], values[1]);
    double carried = 0;
    for (std::size_t q = 0; q < traces[s]->size(); ++q)
      carried += flows[q] * dot((*traces[s])[q].values, values[s]);
    const double sign = side_of(bank).sign();
    result.push_back({sign * total, sign * (total - carried)});
  }
  return result;
}

double DgContacts::outflow(const DgFlow &flow, const int bank) const
{
  const int face = of_bank(bank).face;
  return side_of(bank).sign() *
         std::accumulate(&flow.point_flows[space.point_starts[face]],
                         flow.point_flows.data() + space.point_starts[face + 1], 0.0);
}
} // namespace bmz
