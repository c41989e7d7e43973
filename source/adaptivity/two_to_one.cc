#include <bmz/adaptivity/two_to_one.h>
#include <bmz/base/parallel.h>

#include <algorithm>

namespace bmz
{
namespace
{
void keep_families_together(const Leaves &leaves, Leaves::Depths &wanted)
{
  const Leaves::Depths &depths = leaves.depths();
  for (std::uint32_t id = 0; id < leaves.size(); ++id)
  {
    if (wanted[id] >= depths[id])
      continue;
    const auto first = wanted.begin() + id;
    if (leaves.begins_family(id) &&
        std::count(first, first + leaves.n_children(), wanted[id]) == leaves.n_children())
      id += leaves.n_children() - 1;
    else
      wanted[id] = depths[id];
  }
}

/// Neighbours across a seam share no vertex.
bool is_seam(const LocalMesh &mesh, const int cell, const int side)
{
  const int other = mesh.neighbors_of(cell)[side];
  if (other == LocalMesh::no_neighbor)
    return false;
  const int vertex = mesh.vertices_of(cell)[mesh.reference(cell).sides[side][0]];
  const std::vector<int> &corners = mesh.reference(other).sides[mesh.facing(cell, side).side];
  return std::none_of(corners.begin(), corners.end(),
                      [&](const int v) { return mesh.vertices_of(other)[v] == vertex; });
}

/// One pass over the own cells. Returns whether it has raised any.
bool follow_neighbors(const DiscreteProblem &d, Leaves::Depths &wanted)
{
  const LocalMesh &mesh = d.mesh;
  Leaves::Depths deepest(d.unknowns.n_local(), 0);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0, n = mesh.is_layer(cell) ? 0 : d.space(cell).element.n_vertices; v < n; ++v)
    {
      std::uint8_t &depth = deepest[d.unknowns.of(cell)[v]];
      depth = std::max(depth, wanted[mesh.cells[cell].id]);
    }

  bool raised = false;
  const auto raise = [&](const int cell, const int least)
  {
    if (std::uint8_t &depth = wanted[mesh.cells[cell].id]; depth < least)
    {
      depth = static_cast<std::uint8_t>(least);
      raised = true;
    }
  };
  const bool has_seams = !d.grid.coarse().seams.empty();
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    if (mesh.is_layer(cell))
      continue;
    const ReferenceCell &reference = mesh.reference(cell);
    for (int v = 0; v < reference.n_vertices(); ++v)
      raise(cell, deepest[d.unknowns.of(cell)[v]] - 1);
    for (int side = 0; has_seams && side < reference.n_sides(); ++side)
      if (is_seam(mesh, cell, side))
        raise(cell, wanted[mesh.cells[mesh.neighbors_of(cell)[side]].id]);
  }
  // The middle one of four triangles touches a coarser cell in a hanging vertex only.
  for (const HangingSide &side : mesh.hanging_sides)
    if (!side.is_fine && side.cell < mesh.n_owned && !mesh.is_layer(side.cell))
      for (const int v : mesh.reference(side.other).sides[side.other_side])
        raise(side.cell, deepest[d.unknowns.of(side.other)[v]] - 1);
  return raised;
}
} // namespace

void close_depths(const DiscreteProblem &d, const Leaves &leaves, Leaves::Depths &wanted)
{
  do
  {
    MPI_Allreduce(MPI_IN_PLACE, wanted.data(), static_cast<int>(wanted.size()), MPI_UINT8_T,
                  MPI_MAX, d.comm());
    keep_families_together(leaves, wanted);
  } while (anywhere(follow_neighbors(d, wanted), d.comm()));
}
} // namespace bmz
