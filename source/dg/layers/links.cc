#include "links.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>

namespace bmz::layers
{
Links::Links(const CaseGeometry &geometry) : mesh(geometry.mesh)
{
  for (int face = 0; face < mesh.n_faces(); ++face)
    faces.resize(mesh.faces.starts[face + 1], face);
  split_points(geometry);
  number_edges(geometry);
  pair_boundary_slots();
}

std::array<int, 2> Links::ends(const int slot) const
{
  const int first = mesh.faces.starts[faces[slot]], end = mesh.faces.starts[faces[slot] + 1];
  if (mesh.dim == 2)
    return slot == first ? std::array{slot, -1} : std::array{-1, slot};
  return {slot, slot + 1 < end ? slot + 1 : first};
}

void Links::split_points(const CaseGeometry &geometry)
{
  // The near corners, and then the far ones.
  std::vector<int> corners = mesh.faces.items;
  const int n_near = static_cast<int>(corners.size());
  const int n_far = mesh.faces.starts[mesh.n_inner_faces()];
  const std::vector<int> &far = mesh.far_corners.empty() ? mesh.faces.items : mesh.far_corners;
  corners.insert(corners.end(), far.begin(), far.begin() + n_far);

  boost::disjoint_sets_with_storage<> sets(corners.size());
  for (int slot = 0; slot < n_far; ++slot)
    if (mesh.points[corners[slot]] == mesh.points[corners[n_near + slot]])
      sets.union_set(slot, n_near + slot);
  std::vector<std::pair<int, int>> last_use(mesh.points.size(), {-1, -1});
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    for (const int index : geometry.sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      for_slots(side.face,
                [&](const int slot)
                {
                  const int use = slot + (side.of_neighbor ? n_near : 0);
                  if (auto &last = last_use[corners[use]]; last.first == cell)
                    sets.union_set(last.second, use);
                  else
                    last = {cell, use};
                });
    }

  std::vector<int> numbers(corners.size(), -1);
  std::vector<Point> points;
  for (std::size_t use = 0; use < corners.size(); ++use)
  {
    int &number = numbers[sets.find_set(use)];
    if (number < 0)
    {
      number = static_cast<int>(points.size());
      points.push_back(mesh.points[corners[use]]);
    }
    corners[use] = number;
  }
  mesh.points = std::move(points);
  mesh.faces.items.assign(corners.begin(), corners.begin() + n_near);
  mesh.far_corners.assign(corners.begin() + n_near, corners.end());
}

void Links::number_edges(const CaseGeometry &geometry)
{
  // The members are twice a slot, plus 1 for its reverse.
  boost::disjoint_sets_with_storage<> sets(2 * faces.size());
  is_loose.assign(mesh.points.size(), false);
  std::vector<std::array<int, 4>> uses;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    // The lesser point, the greater, whether the cell runs from that to this, and the member that
    // runs from this to that.
    uses.clear();
    for (const int index : geometry.sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      const std::vector<int> &corners = side.of_neighbor ? mesh.far_corners : mesh.faces.items;
      for_slots(side.face,
                [&](const int slot)
                {
                  const auto [from, to] = ends(slot);
                  const int a = from < 0 ? -1 : corners[from], b = to < 0 ? -1 : corners[to];
                  uses.push_back({std::min(a, b), std::max(a, b), (a > b) != side.of_neighbor,
                                  2 * slot + (a > b ? 1 : 0)});
                });
    }
    std::sort(uses.begin(), uses.end());
    for (std::size_t k = 0; k < uses.size(); ++k)
      if (const auto [a, b, falls, member] = uses[k]; k + 1 < uses.size() && uses[k + 1][0] == a &&
                                                      uses[k + 1][1] == b &&
                                                      uses[k + 1][2] != falls)
      {
        const int other = uses[++k][3];
        sets.union_set(member, other);
        sets.union_set(member ^ 1, other ^ 1);
      }
      else
        is_loose[a < 0 ? b : a] = is_loose[b] = true;
  }

  std::vector<int> numbers(2 * faces.size(), -1);
  for (std::size_t slot = 0; slot < faces.size(); ++slot)
  {
    int &number = numbers[sets.find_set(2 * slot)];
    if (number < 0)
    {
      numbers[sets.find_set(2 * slot + 1)] = 2 * static_cast<int>(slots.size()) + 1;
      number = 2 * static_cast<int>(slots.size());
      slots.push_back(static_cast<int>(slot));
    }
    edges.push_back(number);
  }
}

void Links::pair_boundary_slots()
{
  const int first = mesh.faces.starts[mesh.n_inner_faces()];
  std::vector<int> by_direction(2 * slots.size(), -1);
  for (int slot = first; slot < static_cast<int>(faces.size()); ++slot)
    by_direction[edges[slot]] = slot;
  for (int slot = first; slot < static_cast<int>(faces.size()); ++slot)
    others.push_back(by_direction[edges[slot] ^ 1]);
}
} // namespace bmz::layers
