#pragma once

#include <bmz/mesh/seams.h>
#include <bmz/space/unknowns.h>

namespace bmz
{
/// The functions of two matched faces' cells that do not vanish there, both in the order of the
/// first face.
std::array<std::vector<int>, 2> matching_functions(const LocalMesh &mesh, int bubbles_per_edge,
                                                   const MatchedFaces &match);

/// For each local unknown, the least global index among those that periodic sides make equal to
/// it. Collective.
std::vector<int> periodic_masters(const LocalMesh &mesh, const Unknowns &unknowns,
                                  int bubbles_per_edge, const std::vector<MatchedFaces> &matches);

/// Replaces each own unknown by its local one of the @p masters, and closes the gaps in the
/// numbering. A master is its own master. Collective.
Unknowns merge_unknowns(Unknowns unknowns, const std::vector<int> &masters);

/// Both in turn: gives the two faces of each match the same unknowns. Collective.
Unknowns tie_unknowns(const LocalMesh &mesh, Unknowns unknowns, int bubbles_per_edge,
                      const std::vector<MatchedFaces> &matches);
} // namespace bmz
