#include "unknowns_numbering.h"

#include <bmz/base/parallel.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// Brings one cell's global indices from deal.II's order into that of Unknowns::of_cells.
void reorder(const ReferenceCell &shape, const int bubbles_per_edge, int *const indices)
{
  int *const bubbles = indices + shape.n_vertices();
  if (shape.dim == 3)
  {
    int *const faces = bubbles + shape.ridges.size() * bubbles_per_edge;
    std::rotate(bubbles, faces, faces + shape.sides.size() * bubbles_per_edge);
  }
  // The lower index goes with the lower vertex. Both cells of an edge agree on that, on any rank,
  // and it does not rest on deal.II's line orientations, whose meaning changes between versions.
  else if (bubbles_per_edge == 2)
    for (std::size_t s = 0; s < shape.sides.size(); ++s)
    {
      int *const pair = bubbles + 2 * s;
      if ((pair[0] < pair[1]) != (indices[shape.sides[s][0]] < indices[shape.sides[s][1]]))
        std::swap(pair[0], pair[1]);
    }
}
} // namespace

std::vector<int> ownership_ranges(const int n_owned, MPI_Comm comm)
{
  std::vector<int> ranges = gather(n_owned, comm);
  ranges.insert(ranges.begin(), 0);
  std::partial_sum(ranges.begin(), ranges.end(), ranges.begin());
  return ranges;
}

Unknowns make_unknowns(const LocalMesh &mesh, std::vector<int> global, const int stride,
                       const int bubbles_per_edge, const std::vector<int> &ranges, const int rank)
{
  for (int c = 0; c < mesh.n_cells(); ++c)
    reorder(reference_cell(mesh.cells[c].shape), bubbles_per_edge,
            &global[std::size_t(c) * stride]);

  Unknowns unknowns;
  unknowns.n_global = ranges.back();
  unknowns.first_owned = ranges[rank];
  unknowns.n_owned = ranges[rank + 1] - ranges[rank];
  unknowns.stride = stride;
  const auto is_ghost = [first = ranges[rank], end = ranges[rank + 1]](const int index)
  { return index >= end || (index < first && index >= 0); };

  std::vector<int> &ghosts = unknowns.ghosts;
  std::copy_if(global.begin(), global.end(), std::back_inserter(ghosts), is_ghost);
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for (const int index : ghosts)
    unknowns.ghost_owners.push_back(
        int(std::upper_bound(ranges.begin(), ranges.end(), index) - ranges.begin()) - 1);

  for (int &index : global)
    if (is_ghost(index))
      index = unknowns.n_owned +
              int(std::lower_bound(ghosts.begin(), ghosts.end(), index) - ghosts.begin());
    else if (index >= 0)
      index -= unknowns.first_owned;
  unknowns.of_cells = std::move(global);
  return unknowns;
}
} // namespace bmz
