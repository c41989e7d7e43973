#include <bmz/base/large_vector.h>
#include <bmz/bubbles/element.h>
#include <bmz/space/periodicity.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// An unknown on a face, with a point there that identifies it.
struct Spot
{
  int unknown;
  Point position;
};

std::vector<Spot> spots_on(const LocalMesh &mesh, const Unknowns &unknowns,
                           const int bubbles_per_edge, const LocalFace &face)
{
  const Element &e = element(mesh.cells[face.cell].shape, std::max(bubbles_per_edge, 1));
  const CellMap map = mesh.map(face.cell);
  std::vector<Spot> spots;
  for (const int f : e.side_functions[face.side])
    if (f < e.n_vertices || bubbles_per_edge > 0)
      spots.push_back({unknowns.of(face.cell)[f], map.position(e.nodes[f])});
  return spots;
}
} // namespace

std::vector<int> periodic_masters(const LocalMesh &mesh, const Unknowns &unknowns,
                                  const int bubbles_per_edge,
                                  const std::vector<MatchedFaces> &matches)
{
  std::vector<std::array<int, 2>> ties;
  for (const auto &[first, second, shift] : matches)
  {
    const std::vector<Spot> partners = spots_on(mesh, unknowns, bubbles_per_edge, second);
    for (const Spot &spot : spots_on(mesh, unknowns, bubbles_per_edge, first))
    {
      const auto gap = [target = sum(spot.position, shift)](const Spot &partner)
      { return length(difference(partner.position, target)); };
      const auto nearest = std::min_element(partners.begin(), partners.end(),
                                            [&](auto &a, auto &b) { return gap(a) < gap(b); });
      ties.push_back({spot.unknown, nearest->unknown});
    }
  }

  // A corner is tied through several seams. Its owner sees them all.
  Vector masters(unknowns.n_local());
  for (int i = 0; i < unknowns.n_local(); ++i)
    masters[i] = unknowns.global(i);
  for (bool changed = true; changed;)
  {
    changed = false;
    for (const auto &[i, j] : ties)
    {
      changed = changed || masters[i] != masters[j];
      masters[i] = masters[j] = std::min(masters[i], masters[j]);
    }
  }
  unknowns.update_ghosts(masters.data());
  return {masters.begin(), masters.end()};
}

Unknowns merge_unknowns(Unknowns unknowns, const std::vector<int> &masters)
{
  std::vector<int> numbers(unknowns.n_owned, 0);
  int n_kept = 0;
  for (int i = 0; i < unknowns.n_owned; ++i)
    if (masters[i] == i)
      numbers[i] = n_kept++;
  const std::vector<int> of_masters = global_numbers(unknowns, numbers.data(), n_kept);

  Vector global(unknowns.n_local());
  for (int i = 0; i < unknowns.n_owned; ++i)
    global[i] = of_masters[masters[i]];
  unknowns.update_ghosts(global.data());
  return renumbered(std::move(unknowns), {global.begin(), global.end()}, n_kept);
}
} // namespace bmz
