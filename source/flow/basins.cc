#include <bmz/base/parallel.h>
#include <bmz/flow/basins.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>

namespace bmz
{
namespace
{
constexpr double drained = -1;

/// For each own active cell, the least id in its piece, or `drained` if that has a free side.
Vector label_pieces(const FlowMesh &mesh)
{
  const int n = mesh.cells.n_cells();
  boost::disjoint_sets_with_storage<> sets(n);
  Vector labels(n, HUGE_VAL);
  for (const int cell : mesh.active)
  {
    labels[cell] = mesh.cells.cells[cell].id;
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      if (const SideKind kind = mesh.kinds[mesh.index(cell, side)]; kind == SideKind::inner)
        sets.union_set(cell, mesh.neighbor(cell, side));
      else if (kind == SideKind::hanging)
        for (const Junction::Member &member : mesh.junction(cell, side).members)
          sets.union_set(cell, member.cell);
      else if (kind == SideKind::free)
        labels[cell] = drained;
  }
  // Each round takes the least label over a rank's piece, and on to the next ranks.
  for (bool changed = true; anywhere(changed, mesh.comm());)
  {
    mesh.exchange.update_ghosts(labels, 1);
    Vector least = labels;
    for (int cell = 0; cell < n; ++cell)
      least[sets.find_set(cell)] = std::min(least[sets.find_set(cell)], labels[cell]);
    changed = false;
    for (const int cell : mesh.active)
      if (const double label = least[sets.find_set(cell)]; label < labels[cell])
      {
        labels[cell] = label;
        changed = true;
      }
  }
  return labels;
}
} // namespace

Basins::Basins(const FlowMesh &mesh) : of_cells(mesh.cells.n_owned, none)
{
  const Vector labels = label_pieces(mesh);
  for (const int cell : mesh.active)
    if (labels[cell] == mesh.cells.cells[cell].id)
      anchors.push_back(mesh.cells.cells[cell].id);
  anchors = gather_lists(anchors, mesh.comm());
  std::sort(anchors.begin(), anchors.end());
  for (const int cell : mesh.active)
    if (labels[cell] != drained)
      of_cells[cell] = static_cast<int>(
          std::lower_bound(anchors.begin(), anchors.end(), labels[cell]) - anchors.begin());
}

std::vector<double> Basins::sums(const FlowMesh &mesh, const std::function<double(int)> &term) const
{
  if (anchors.empty())
    return {};
  // One cell has to take the sum's round-off, which must not grow with the number of cells.
  std::vector<long double> own(anchors.size(), 0);
  for (const int cell : mesh.active)
    if (of_cells[cell] != none)
      own[of_cells[cell]] += term(cell);
  std::vector<double> result(own.begin(), own.end());
  sum_each(result, mesh.comm());
  return result;
}
} // namespace bmz
