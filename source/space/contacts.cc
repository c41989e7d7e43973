#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/interfaces.h>
#include <bmz/space/contacts.h>
#include <bmz/space/periodicity.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace bmz
{
namespace
{
using FacesBySide = std::map<std::pair<int, int>, SpaceFace>;

void refuse_unmatched(const LocalMesh &mesh, const FacesBySide &unmatched)
{
  for (const auto &[key, face] : unmatched)
    if (face.cell < mesh.n_owned)
      throw RunError(fmt::format("The wall layers on the two sides of an interface do not match at "
                                 "{}. Let it meet the boundary squarely there, or set Mesh/Wall "
                                 "layers = off.",
                                 describe(mesh.side_center(face.cell, face.side), mesh.dim)));
}

/// The fans of an unknown go by the order of their own global indices, before the @p ties.
void number_fans(const GridView &view, const std::vector<MatchedFaces> &ties, Contacts &contacts)
{
  const std::vector<int> masters = periodic_masters(view.mesh, view.unknowns, 0, ties);
  std::map<int, std::set<int>> followers;
  for (int i = 0; i < view.unknowns.n_local(); ++i)
    if (masters[i] != view.unknowns.global(i))
      followers[masters[i]].insert(view.unknowns.global(i));
  // A rank without cells has an entry too.
  contacts.fans.assign(view.mesh.vertices.size() + 1, 0);
  const std::vector<int> indices = vertex_unknowns(view.mesh, view.unknowns);
  for (std::size_t vertex = 0; vertex < indices.size(); ++vertex)
    if (const int i = indices[vertex]; masters[i] != view.unknowns.global(i))
    {
      const std::set<int> &all = followers[masters[i]];
      const auto fan = 1 + std::distance(all.begin(), all.find(view.unknowns.global(i)));
      contacts.fans[vertex] = static_cast<std::uint8_t>(fan);
      contacts.n_fans = std::max(contacts.n_fans, static_cast<int>(fan) + 1);
    }
  contacts.n_fans = static_cast<int>(maximum(contacts.n_fans, view.unknowns.comm));
}
} // namespace

Contacts close_contacts(const CoarseMesh &coarse, const int bubbles_per_edge, GridView &view,
                        std::vector<SpaceFace> &faces)
{
  Contacts contacts;
  if (coarse.contacts.empty())
    return contacts;
  const std::vector<int> numbers = contact_numbers(coarse);
  const auto first_bank =
      std::stable_partition(faces.begin(), faces.end(),
                            [&](const SpaceFace &face) { return numbers[face.coarse_face] < 0; });
  FacesBySide banks;
  for (auto face = first_bank; face != faces.end(); ++face)
    banks[{face->cell, face->side}] = *face;
  faces.erase(first_bank, faces.end());

  const std::vector<MatchedFaces> matches = match_contacts(view.mesh, coarse);
  std::vector<MatchedFaces> ties;
  for (const MatchedFaces &match : matches)
  {
    const auto take = [&banks](const LocalFace &face) {
      return banks.extract({face.cell, face.side}).mapped();
    };
    contacts.list.push_back({{take(match.first), take(match.second)},
                             coarse.contacts[numbers[match.first.coarse_face]].is_tied,
                             matching_functions(view.mesh, bubbles_per_edge, match)});
    if (contacts.list.back().is_tied)
      ties.push_back(match);
    // The mesh lists its faces by cell.
    contacts.n_owned += match.first.cell < view.mesh.n_owned ? 1 : 0;
  }
  collectively(view.unknowns.comm, [&] { refuse_unmatched(view.mesh, banks); });
  join_faces(matches, view.mesh);
  number_fans(view, ties, contacts);
  view.unknowns = tie_unknowns(view.mesh, std::move(view.unknowns), bubbles_per_edge, ties);
  return contacts;
}
} // namespace bmz
