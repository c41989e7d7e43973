#include <bmz/base/large_vector.h>
#include <bmz/bubbles/element.h>
#include <bmz/space/periodicity.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The functions of a face's cell that do not vanish on it.
std::vector<int> functions_on(const Element &e, const int bubbles_per_edge, const LocalFace &face)
{
  const std::vector<int> &all = e.side_functions[face.side];
  return {all.begin(), bubbles_per_edge > 0 ? all.end() : all.begin() + e.n_side_vertices};
}
} // namespace

std::array<std::vector<int>, 2>
matching_functions(const LocalMesh &mesh, const int bubbles_per_edge, const MatchedFaces &match)
{
  const auto element_of = [&](const LocalFace &face) -> const Element &
  { return element(mesh.cells[face.cell].shape, std::max(bubbles_per_edge, 1)); };
  const Element &first = element_of(match.first), &second = element_of(match.second);
  const CellMap from = mesh.map(match.first.cell), to = mesh.map(match.second.cell);
  const std::vector<int> candidates = functions_on(second, bubbles_per_edge, match.second);
  std::array<std::vector<int>, 2> functions = {functions_on(first, bubbles_per_edge, match.first)};
  for (const int f : functions[0])
  {
    const auto gap = [&, target = match.motion(from.position(first.nodes[f]))](const int g)
    { return length(difference(to.position(second.nodes[g]), target)); };
    functions[1].push_back(*std::min_element(candidates.begin(), candidates.end(),
                                             [&](int a, int b) { return gap(a) < gap(b); }));
  }
  return functions;
}

std::vector<int> periodic_masters(const LocalMesh &mesh, const Unknowns &unknowns,
                                  const int bubbles_per_edge,
                                  const std::vector<MatchedFaces> &matches)
{
  std::vector<std::array<int, 2>> ties;
  for (const MatchedFaces &match : matches)
  {
    const auto [first, second] = matching_functions(mesh, bubbles_per_edge, match);
    for (std::size_t k = 0; k < first.size(); ++k)
      ties.push_back(
          {unknowns.of(match.first.cell)[first[k]], unknowns.of(match.second.cell)[second[k]]});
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

Unknowns tie_unknowns(const LocalMesh &mesh, Unknowns unknowns, const int bubbles_per_edge,
                      const std::vector<MatchedFaces> &matches)
{
  std::vector<int> masters = periodic_masters(mesh, unknowns, bubbles_per_edge, matches);
  masters.resize(unknowns.n_owned);
  for (int &master : masters)
    master = unknowns.local(master);
  return merge_unknowns(std::move(unknowns), masters);
}
} // namespace bmz
