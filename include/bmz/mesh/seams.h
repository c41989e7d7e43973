#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Matches the @p faces of two parts with these @p names. Throws InputError, which begins with the
/// @p place and names a vertex, if no shift or rotation takes the one part onto the other.
Seam make_seam(const CoarseMesh &mesh, const std::array<std::string, 2> &names,
               const std::array<std::vector<int>, 2> &faces, const std::string &place);

/// For each of the mesh's boundary faces, whether it lies on a seam.
std::vector<bool> on_seams(const CoarseMesh &mesh);

/// The same for the faces whose cells have a neighbour that shares no vertex with them: those on
/// seams and in contacts.
std::vector<bool> have_far_neighbors(const CoarseMesh &mesh);

/// Two faces of a refined mesh that the `motion` takes from the first onto the second.
struct MatchedFaces
{
  LocalFace first, second;
  Motion motion;
};

/// The matching faces of which a rank sees both.
std::vector<MatchedFaces> match_faces(const LocalMesh &mesh, const CoarseMesh &coarse);
/// The same for the banks of the contacts.
std::vector<MatchedFaces> match_contacts(const LocalMesh &mesh, const CoarseMesh &coarse);

/// Makes neighbours of the cells across seams and contacts.
void join_far_neighbors(const CoarseMesh &coarse, LocalMesh &mesh);

/// Makes the cells of matched faces neighbours.
void join_faces(const std::vector<MatchedFaces> &matches, LocalMesh &mesh);
} // namespace bmz
