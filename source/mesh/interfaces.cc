#include "faces.h"
#include "surface_sides.h"

#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/inner_lines.h>
#include <bmz/mesh/interface_list.h>
#include <bmz/mesh/interfaces.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace bmz
{
namespace
{
struct InterfaceFace : InnerEdge
{
  BankParts parts;
};

/// By the cell and the side of the first bank, which is the lesser pair.
using InterfaceFaces = std::map<std::pair<int, int>, InterfaceFace>;

/// The entry for a face, whose banks may come in the other order.
InterfaceFace &entry_for(InnerEdge face, InterfaceFaces &faces)
{
  if (std::pair(face.cells[1], face.sides[1]) < std::pair(face.cells[0], face.sides[0]))
    face = {{face.cells[1], face.cells[0]}, {face.sides[1], face.sides[0]}, {}};
  return faces.try_emplace({face.cells[0], face.sides[0]}, InterfaceFace{face, {}}).first->second;
}

template <typename Visit>
void for_inner_faces(const CoarseMesh &mesh, const Visit &visit)
{
  const auto key_of = [&](const std::uint32_t item)
  {
    const int cell = static_cast<int>(item / most_sides),
              side = static_cast<int>(item % most_sides);
    return side < shape_sizes[mesh.cells[cell].shape].n_sides ? face_key(mesh, cell, side)
                                                              : FaceKey{-1};
  };
  for_each_group(most_sides * mesh.cells.size(), mesh.vertices.size(), key_of,
                 [&](const std::vector<std::uint32_t> &items)
                 {
                   if (items.size() == 2)
                     visit(InnerEdge{{int(items[0] / most_sides), int(items[1] / most_sides)},
                                     {int(items[0] % most_sides), int(items[1] % most_sides)},
                                     {}});
                 });
}

void add_region_borders(const RegionMap &regions, const Entry &list, CoarseMesh &mesh,
                        InterfaceFaces &faces)
{
  InterfaceList interfaces(list, regions, mesh.parts);
  for_inner_faces(mesh,
                  [&](const InnerEdge &face)
                  {
                    if (!regions.differ(face.cells[0], face.cells[1]))
                      return;
                    InterfaceFace &entry = entry_for(face, faces);
                    entry.parts = interfaces.between(entry.cells[0], entry.cells[1]);
                  });
  interfaces.check_found();
}

/// Those are the groups that lie wholly inside the mesh. They yield their names
/// to the entries of `Parts` and of `Interfaces`.
void add_named_surfaces(const RegionMap &regions, const BoundarySettings &settings,
                        CoarseMesh &mesh, InterfaceFaces &faces)
{
  std::set<std::string> taken = {"all"}, interfaces;
  for (const PartName &part : mesh.parts)
    (part.is_inside() ? interfaces : taken).insert(part.name);
  for (const Labeled &entry : split_labeled(settings.parts, "name: condition"))
    taken.insert(entry.names[0]);

  std::map<std::pair<std::string, std::string>, std::vector<const InnerEdge *>> surfaces;
  for (const InnerEdge &edge : mesh.inner_edges)
    for (const auto &group : edge.groups)
      if (taken.count(group.name) == 0 && interfaces.count(group.name) == 0)
        surfaces[{group.name, group.number}].push_back(&edge);
  for (const auto &[name, own] : surfaces)
  {
    const std::vector<int> banks = first_banks(mesh, regions, own);
    for (std::size_t f = 0; f < own.size(); ++f)
    {
      InterfaceFace &entry = entry_for(*own[f], faces);
      entry.parts[entry.cells[0] == own[f]->cells[banks[f]] ? 0 : 1].push_back(
          static_cast<int>(mesh.parts.size()));
    }
    mesh.parts.push_back({name.first, name.second, PartName::Kind::interface});
    interfaces.insert(name.first);
  }

  std::vector<std::string> &others = mesh.other_groups;
  others.erase(std::remove_if(others.begin(), others.end(),
                              [&](const std::string &name) { return interfaces.count(name) > 0; }),
               others.end());
}

/// A face whose corners all lie on a cut's free rim stays in one piece. Its first cell is then cut
/// out whole.
void open_faces(CoarseMesh &mesh, InterfaceFaces &faces)
{
  std::set<int> stuck;
  do
  {
    if (!stuck.empty())
      for_inner_faces(mesh,
                      [&](const InnerEdge &face)
                      {
                        if (stuck.count(face.cells[0]) + stuck.count(face.cells[1]) > 0)
                          entry_for(face, faces);
                      });
    std::vector<InnerEdge> cuts;
    for (const auto &[key, face] : faces)
      cuts.push_back(face);
    split_vertices(mesh, cuts);
    stuck.clear();
    for (const InnerEdge &cut : cuts)
      if (face_key(mesh, cut.cells[0], cut.sides[0]) == face_key(mesh, cut.cells[1], cut.sides[1]))
        stuck.insert(cut.cells[0]);
  } while (!stuck.empty());
}

enum class Barrier
{
  none,
  finite,
  closed
};

/// What the last entry of a @p list of resistances that names one of a face's @p banks says.
Barrier barrier_of(const BankParts &banks, const Entry &list, const std::vector<PartName> &parts)
{
  Barrier barrier = Barrier::none;
  for (const auto &[labels, body] : split_labeled(list, "interfaces: r"))
    for (const std::string &label : labels)
      for (const std::vector<int> &bank : banks)
        if (const std::vector<int> named = find_interfaces(label, parts);
            std::find_first_of(bank.begin(), bank.end(), named.begin(), named.end()) != bank.end())
          barrier = is_infinite(body)                   ? Barrier::closed
                    : to_number(trim(body.text)) == 0.0 ? Barrier::none
                                                        : Barrier::finite;
  return barrier;
}

/// One that all @p species have. Where they differ, each needs its own terms between the banks.
Barrier common_barrier(const BankParts &banks, const std::vector<const Settings *> &species,
                       const std::vector<PartName> &parts)
{
  std::set<Barrier> barriers;
  for (const Settings *settings : species)
    barriers.insert(barrier_of(banks, settings->boundary.resistance, parts));
  return barriers.size() == 1 ? *barriers.begin() : Barrier::finite;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the faces' parts are changed.
void add_banks(InterfaceFaces faces, const std::vector<const Settings *> &species, CoarseMesh &mesh)
{
  // The two sets of parts that belong together follow each other.
  std::map<BankParts, std::pair<int, Barrier>> kinds;
  for (auto &[key, face] : faces)
  {
    fill_unnamed(face.parts, mesh.parts);
    const auto [kind, is_new] = kinds.try_emplace(face.parts);
    if (is_new)
    {
      kind->second = {static_cast<int>(mesh.part_sets.size()),
                      common_barrier(face.parts, species, mesh.parts)};
      mesh.part_sets.insert(mesh.part_sets.end(), face.parts.begin(), face.parts.end());
    }
    const auto [first_set, barrier] = kind->second;
    const auto first = static_cast<int>(mesh.boundary.size());
    if (barrier != Barrier::closed)
      mesh.contacts.push_back({{first, first + 1}, barrier == Barrier::none});
    for (const int bank : {0, 1})
      mesh.boundary.push_back({face.cells[bank], face.sides[bank], first_set + bank});
  }
  mesh.n_cut_faces += 2 * faces.size();
  mesh.n_banks = 2 * faces.size();
}

/// The first of the entries that need interfaces, or null.
const Entry *demand_for_interfaces(const std::vector<const Settings *> &species)
{
  const Settings &common = *species.front();
  std::vector<const Entry *> entries = {&common.boundary.interfaces, &common.flow.resistance};
  for (const Settings *settings : species)
  {
    entries.push_back(&settings->boundary.resistance);
    if (to_number(trim(settings->equation.partition.text)) != 1.0)
      entries.push_back(&settings->equation.partition);
  }
  const auto first = std::find_if(entries.begin(), entries.end(),
                                  [](const Entry *entry) { return !entry->text.empty(); });
  return first != entries.end() ? *first : nullptr;
}
} // namespace

void cut_interfaces(CoarseMesh &mesh, const std::vector<const Settings *> &species)
{
  const Settings &settings = *species.front();
  const Entry *demand = demand_for_interfaces(species);
  if (settings.adaptivity.is_on() && demand != nullptr)
    refuse(*demand, "this cannot be combined with Adaptivity/Cycles. Interfaces get their wall "
                    "layers without them.");
  const bool cuts_borders = demand != nullptr || !settings.mesh.regions.text.empty();
  const bool cuts_surfaces = settings.boundary.takes_inner_surfaces && !mesh.inner_edges.empty();
  if (settings.adaptivity.is_on() || (!cuts_borders && !cuts_surfaces))
    return;

  std::vector<std::uint32_t> cells(mesh.cells.size());
  std::iota(cells.begin(), cells.end(), 0);
  const RegionMap regions(mesh.variables, cells);
  InterfaceFaces faces;
  if (cuts_borders)
    add_region_borders(regions, settings.boundary.interfaces, mesh, faces);
  if (cuts_surfaces)
    add_named_surfaces(regions, settings.boundary, mesh, faces);
  open_faces(mesh, faces);
  add_banks(std::move(faces), species, mesh);
}

std::vector<int> contact_numbers(const CoarseMesh &mesh)
{
  std::vector<int> numbers(mesh.boundary.size(), -1);
  for (std::size_t k = 0; k < mesh.contacts.size(); ++k)
    for (const int face : mesh.contacts[k].faces)
      numbers[face] = static_cast<int>(k);
  return numbers;
}
} // namespace bmz
