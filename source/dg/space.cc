#include <bmz/base/parallel.h>
#include <bmz/dg/space.h>

#include <algorithm>
#include <limits>
#include <queue>
#include <utility>

namespace bmz
{
namespace
{
struct Downstream
{
  std::vector<int> cells;
  /// How many had to go before some of their inflow was known.
  int n_cuts = 0;
};

/// Sorts the cells topologically. Where the flow runs in circles, the next cell is the one with the
/// least share of its inflow still unknown.
Downstream order_cells(const DgPatch &patch)
{
  const FaceTopology &mesh = patch.mesh;
  const int n = mesh.n_cells;
  const auto ends = [&](const int face)
  {
    const std::pair forward(mesh.owners[face], mesh.neighbors[face]);
    return patch.flows[face] > 0 ? forward : std::pair(forward.second, forward.first);
  };
  const IndexLists outflows =
      group_pairs(n,
                  [&](const auto &visit)
                  {
                    for (int face = 0; face < mesh.n_inner_faces(); ++face)
                      if (patch.flows[face] != 0 && mesh.owners[face] != mesh.neighbors[face])
                        visit(ends(face).first, face);
                  });
  std::vector<double> unknown(n, 0.0), through(n, std::numeric_limits<double>::min());
  std::vector<int> n_awaited(n, 0);
  for (const int face : outflows.items)
  {
    unknown[ends(face).second] += std::abs(patch.flows[face]);
    ++n_awaited[ends(face).second];
  }
  for (int face = 0; face < mesh.n_faces(); ++face)
    for (const int cell :
         {mesh.owners[face], face < mesh.n_inner_faces() ? mesh.neighbors[face] : -1})
      if (cell >= 0)
        through[cell] += std::abs(patch.flows[face]) / 2;

  // Ready cells wait on a stack, which keeps neighbors near each other in the order.
  using Waiting = std::pair<double, int>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting;
  std::vector<int> ready, touched;
  for (int cell = n - 1; cell >= 0; --cell)
    (n_awaited[cell] == 0 ? ready : touched).push_back(cell);

  constexpr int done = -1;
  constexpr double real_cut = 0.01;
  Downstream order;
  while (static_cast<int>(order.cells.size()) < n)
  {
    if (ready.empty())
    {
      for (const int cell : std::exchange(touched, {}))
        if (n_awaited[cell] > 0)
          waiting.emplace(unknown[cell] / through[cell], cell);
      while (n_awaited[waiting.top().second] == done)
        waiting.pop();
      order.n_cuts += waiting.top().first > real_cut ? 1 : 0;
      ready.push_back(waiting.top().second);
    }
    const int cell = ready.back();
    ready.pop_back();
    n_awaited[cell] = done;
    order.cells.push_back(cell);
    for (const int face : outflows[cell])
      if (const int next = ends(face).second; n_awaited[next] != done)
      {
        unknown[next] -= std::abs(patch.flows[face]);
        (--n_awaited[next] == 0 ? ready : touched).push_back(next);
      }
  }
  return order;
}
} // namespace

DgSpace::DgSpace(DgPatch patch, MPI_Comm comm) : DgPatch(std::move(patch)), comm(comm)
{
  Downstream order = order_cells(*this);
  std::vector<int> old_cells;
  std::vector<std::uint32_t> own_ids;
  for (const int cell : order.cells)
    if (cell < n_owned)
    {
      old_cells.push_back(cell);
      own_ids.push_back(cells[cell].id);
    }
  std::vector<int> global_by_id(n_cells);
  const std::vector<std::uint32_t> all_ids = gather_lists(own_ids, comm);
  for (std::size_t k = 0; k < all_ids.size(); ++k)
    global_by_id[all_ids[k]] = static_cast<int>(k);
  for (int cell = n_owned; cell < mesh.n_cells; ++cell)
    old_cells.push_back(cell);
  std::sort(old_cells.begin() + n_owned, old_cells.end(),
            [&](const int a, const int b)
            { return global_by_id[cells[a].id] < global_by_id[cells[b].id]; });

  std::vector<int> new_cells(mesh.n_cells), ghost_cells, ghost_unknowns;
  const std::vector<DgCell> unordered = cells;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    new_cells[old_cells[cell]] = cell;
    cells[cell] = unordered[old_cells[cell]];
    if (cell >= n_owned)
      ghost_cells.push_back(global_by_id[cells[cell].id]);
    for (int k = 0; cell >= n_owned && k < n_functions(); ++k)
      ghost_unknowns.push_back(ghost_cells.back() * n_functions() + k);
  }
  for (std::vector<int> *list : {&mesh.owners, &mesh.neighbors, &order.cells})
    for (int &cell : *list)
      cell = new_cells[cell];
  flows = {};
  unknowns = Partition(n_owned * n_functions(), std::move(ghost_unknowns), comm);
  by_cell = Partition(n_owned, std::move(ghost_cells), comm);

  sweep.is_vertex.resize(unknowns.n_local());
  for (const int cell : order.cells)
    for (int k = 0; k < n_functions(); ++k)
    {
      sweep.order.push_back(cell * n_functions() + k);
      sweep.is_vertex[sweep.order.back()] = k == 0;
    }
  sweep.has_loops = anywhere(order.n_cuts > 0, comm);

  sides = sides_of_cells(mesh, n_owned);
  moments = all_cell_moments(mesh, sides);
  moments.resize(mesh.n_cells);
  update_ghosts(moments);
  point_starts = {0};
  for (int face = 0; face < mesh.n_faces(); ++face)
    point_starts.push_back(point_starts.back() + n_face_points(mesh.faces[face].size()));
}

void DgSpace::surface(const int cell, std::vector<FacePoint> &points) const
{
  points.clear();
  for (const int side : sides[cell])
    add_face_points(mesh, FaceSide::from_index(side), points);
}

void DgSpace::update_ghosts(double *values, const std::size_t width) const
{
  if (by_cell.is_idle())
    return;
  Vector component(mesh.n_cells);
  for (std::size_t k = 0; k < width; ++k)
  {
    for (int cell = 0; cell < n_owned; ++cell)
      component[cell] = values[cell * width + k];
    by_cell.update_ghosts(component.data());
    for (int cell = n_owned; cell < mesh.n_cells; ++cell)
      values[cell * width + k] = component[cell];
  }
}
} // namespace bmz
