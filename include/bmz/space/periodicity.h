#pragma once

#include <bmz/mesh/seams.h>
#include <bmz/space/unknowns.h>

namespace bmz
{
/// For each local unknown, the least global index among those that periodic sides make equal to
/// it. Collective.
std::vector<int> periodic_masters(const LocalMesh &mesh, const Unknowns &unknowns,
                                  int bubbles_per_edge, const std::vector<MatchedFaces> &matches);

/// Replaces each own unknown by its local one of the @p masters, and closes the gaps in the
/// numbering. A master is its own master. Collective.
Unknowns merge_unknowns(Unknowns unknowns, const std::vector<int> &masters);
} // namespace bmz
