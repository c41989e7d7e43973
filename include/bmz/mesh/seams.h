#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/problem/boundary.h>

namespace bmz
{
/// Matches the faces of each pair of periodic parts. Throws InputError, which names a vertex, if
/// no shift takes the one part onto the other.
std::vector<Seam> find_seams(const CoarseMesh &mesh, const Boundary &boundary,
                             const std::vector<Circle> &circles);

/// For each of the mesh's boundary faces, whether it lies on a seam.
std::vector<bool> on_seams(const CoarseMesh &mesh);

/// Two faces of a refined mesh that a seam's `shift` takes from the first onto the second.
struct MatchedFaces
{
  LocalFace first, second;
  Point shift;
};

/// The matching faces of which a rank sees both.
std::vector<MatchedFaces> match_faces(const LocalMesh &mesh, const CoarseMesh &coarse);

/// Makes the cells of matched faces neighbours.
void join_faces(const std::vector<MatchedFaces> &matches, LocalMesh &mesh);
} // namespace bmz
