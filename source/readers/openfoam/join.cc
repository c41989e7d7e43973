#include "layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace bmz::foam
{
namespace
{
/// Two patches whose faces match in their order. Matching faces start at the same corner, and run
/// in opposite senses.
struct Coupling
{
  std::array<std::size_t, 2> ranks;
  std::array<const Patch *, 2> patches;
};

template <typename Named>
auto find_named(Named &all, const std::string &name)
{
  return std::find_if(all.begin(), all.end(), [&](const auto &one) { return one.name == name; });
}

const Patch &find_partner(const std::vector<PolyMesh> &meshes, const std::size_t rank,
                          const Patch &patch)
{
  const PolyMesh &mesh = meshes[rank];
  if (patch.other_rank >= static_cast<int>(meshes.size()))
    fail(mesh.path, fmt::format("the patch '{}' leads to the processor {}, but the folders of only "
                                "{} are there",
                                patch.name, patch.other_rank, meshes.size()));
  const auto half = find_named(mesh.patches, patch.cyclic);
  const bool has_half = half != mesh.patches.end();
  for (const Patch &other : meshes[patch.is_cyclic() ? rank : patch.other_rank].patches)
    if (&other != &patch && other.size == patch.size &&
        (patch.is_cyclic()
             ? other.is_cyclic() && other.name == patch.cyclic && other.cyclic == patch.name
             : other.other_rank == static_cast<int>(rank) &&
                   other.cyclic == (has_half ? half->cyclic : "")))
      return other;
  fail(mesh.path, fmt::format("the {} patch '{}' has no partner that has {} faces too", patch.type,
                              patch.name, patch.size));
}

std::vector<Coupling> find_couplings(const std::vector<PolyMesh> &meshes)
{
  std::vector<Coupling> couplings;
  for (std::size_t rank = 0; rank < meshes.size(); ++rank)
    for (const Patch &patch : meshes[rank].patches)
      if (patch.is_coupled() && patch.size > 0)
      {
        const Patch &other = find_partner(meshes, rank, patch);
        const std::size_t other_rank = patch.is_cyclic() ? rank : patch.other_rank;
        if (&find_partner(meshes, other_rank, other) != &patch)
          fail(meshes[rank].path, fmt::format("the partner of '{}' has another", patch.name));
        if (std::pair(rank, patch.start) < std::pair(other_rank, other.start))
          couplings.push_back({{rank, other_rank}, {&patch, &other}});
      }
  return couplings;
}

int far_corner(const IndexLists::List far, const int k)
{
  return far[k == 0 ? 0 : far.size() - k];
}

void check_faces_match(const std::vector<PolyMesh> &meshes, const Coupling &coupling)
{
  const PolyMesh &a = meshes[coupling.ranks[0]], &b = meshes[coupling.ranks[1]];
  for (int i = 0; i < coupling.patches[0]->size; ++i)
  {
    const IndexLists::List near = a.faces[coupling.patches[0]->start + i],
                           far = b.faces[coupling.patches[1]->start + i];
    const bool have_same_size = near.size() == far.size();
    double perimeter = 0, mismatch = 0;
    for (int k = 0, last = near.size() - 1; have_same_size && k < near.size(); last = k++)
    {
      const Point &p = a.points[near[k]], &q = b.points[far_corner(far, k)];
      const double edge = length(difference(p, a.points[near[last]]));
      perimeter += edge;
      // Text has six digits.
      mismatch += std::abs(edge - length(difference(q, b.points[far_corner(far, last)]))) -
                  2e-5 * (length(p) + length(q));
    }
    if (!have_same_size || mismatch > 0.02 * perimeter)
      fail(a.path, fmt::format("the face {} of the patch '{}' does not match that of '{}'. Run "
                               "checkMesh",
                               i, coupling.patches[0]->name, coupling.patches[1]->name));
  }
}

/// Gives the cells the numbers of the whole case if those are known, and else counts through.
void number_cells(const std::vector<PolyMesh> &meshes, Assembly &assembly)
{
  std::vector<int> numbers;
  for (const PolyMesh &mesh : meshes)
  {
    assembly.mesh.n_cells += mesh.n_cells;
    numbers.insert(numbers.end(), mesh.whole_cells.begin(), mesh.whole_cells.end());
  }
  std::vector<int> counted(assembly.mesh.n_cells), sorted = numbers;
  std::iota(counted.begin(), counted.end(), 0);
  std::sort(sorted.begin(), sorted.end());
  auto next = sorted == counted ? numbers.begin() : counted.begin();
  for (const PolyMesh &mesh : meshes)
  {
    assembly.layout.pieces.push_back({mesh.patches,
                                      mesh.n_inner_faces(),
                                      {next, next + mesh.n_cells},
                                      std::vector<int>(mesh.n_faces(), -1),
                                      std::vector<bool>(mesh.n_faces())});
    next += mesh.n_cells;
  }
}

/// Lists the @p points, those that processors share only once. Returns where each processor's are.
std::vector<std::vector<int>> merge_points(const std::vector<PolyMesh> &meshes,
                                           const std::vector<Coupling> &couplings,
                                           std::vector<Point> &points)
{
  std::vector<int> offsets{0};
  for (const PolyMesh &mesh : meshes)
    offsets.push_back(offsets.back() + static_cast<int>(mesh.points.size()));
  std::vector<int> parents(offsets.back());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](int p)
  {
    while (parents[p] != p)
      p = parents[p] = parents[parents[p]];
    return p;
  };
  for (const auto &[ranks, patches] : couplings)
    for (int i = 0; patches[0]->cyclic.empty() && i < patches[0]->size; ++i)
    {
      const IndexLists::List near = meshes[ranks[0]].faces[patches[0]->start + i],
                             far = meshes[ranks[1]].faces[patches[1]->start + i];
      for (int k = 0; k < near.size(); ++k)
      {
        const int a = root(offsets[ranks[0]] + near[k]),
                  b = root(offsets[ranks[1]] + far_corner(far, k));
        parents[std::max(a, b)] = std::min(a, b);
      }
    }

  std::vector<int> numbers(parents.size());
  std::vector<std::vector<int>> by_rank;
  for (std::size_t rank = 0; rank < meshes.size(); ++rank)
  {
    for (int p = offsets[rank]; p < offsets[rank + 1]; ++p)
    {
      numbers[p] = root(p) == p ? static_cast<int>(points.size()) : numbers[root(p)];
      if (root(p) == p)
        points.push_back(meshes[rank].points[p - offsets[rank]]);
    }
    by_rank.emplace_back(numbers.begin() + offsets[rank], numbers.begin() + offsets[rank + 1]);
  }
  return by_rank;
}

void gather_names(const std::vector<PolyMesh> &meshes, Assembly &assembly)
{
  for (std::size_t rank = 0; rank < meshes.size(); ++rank)
  {
    for (const Patch &patch : meshes[rank].patches)
      if (patch.other_rank < 0 &&
          find_named(assembly.patches, patch.name) == assembly.patches.end())
        assembly.patches.push_back(patch);
    for (const Zone &zone : meshes[rank].zones)
    {
      auto whole = find_named(assembly.zones, zone.name);
      if (whole == assembly.zones.end())
        whole = assembly.zones.insert(whole, {zone.name, {}});
      for (const int cell : zone.cells)
        whole->cells.push_back(assembly.layout.pieces[rank].cells[cell]);
    }
  }
}
} // namespace

void join(const std::vector<PolyMesh> &meshes, Assembly &assembly)
{
  FaceMesh &mesh = assembly.mesh;
  std::vector<Piece> &pieces = assembly.layout.pieces;
  const std::vector<Coupling> couplings = find_couplings(meshes);
  for (const Coupling &coupling : couplings)
    check_faces_match(meshes, coupling);
  number_cells(meshes, assembly);
  gather_names(meshes, assembly);
  const std::vector<std::vector<int>> points = merge_points(meshes, couplings, mesh.points);

  const auto add_face = [&](const std::size_t rank, const int face)
  {
    pieces[rank].faces[face] = mesh.n_faces();
    for (const int p : meshes[rank].faces[face])
      mesh.faces.items.push_back(points[rank][p]);
    mesh.faces.close();
    mesh.owners.push_back(pieces[rank].cells[meshes[rank].owners[face]]);
  };
  for (std::size_t rank = 0; rank < meshes.size(); ++rank)
    for (int face = 0; face < meshes[rank].n_inner_faces(); ++face)
    {
      add_face(rank, face);
      mesh.neighbors.push_back(pieces[rank].cells[meshes[rank].neighbors[face]]);
    }

  const bool has_cyclics =
      std::any_of(couplings.begin(), couplings.end(),
                  [](const Coupling &coupling) { return !coupling.patches[0]->cyclic.empty(); });
  if (has_cyclics)
    mesh.far_corners = mesh.faces.items;
  for (const auto &[ranks, patches] : couplings)
    for (int i = 0; i < patches[0]->size; ++i)
    {
      const int far = patches[1]->start + i;
      pieces[ranks[1]].faces[far] = mesh.n_faces();
      pieces[ranks[1]].is_far_side[far] = true;
      add_face(ranks[0], patches[0]->start + i);
      mesh.neighbors.push_back(pieces[ranks[1]].cells[meshes[ranks[1]].owners[far]]);
      const IndexLists::List corners = meshes[ranks[1]].faces[far];
      for (int k = 0; has_cyclics && k < corners.size(); ++k)
        mesh.far_corners.push_back(points[ranks[1]][far_corner(corners, k)]);
    }

  for (std::size_t rank = 0; rank < meshes.size(); ++rank)
    for (const Patch &patch : meshes[rank].patches)
      if (!patch.is_coupled())
      {
        for (int i = 0; i < patch.size; ++i)
          add_face(rank, patch.start + i);
        const auto index = find_named(assembly.patches, patch.name) - assembly.patches.begin();
        mesh.face_sets.insert(mesh.face_sets.end(), patch.size, static_cast<int>(index));
      }
}
} // namespace bmz::foam
