#include "sweep.h"

#include "wall_flow.h"

#include <bmz/base/law_of_the_wall.h>

namespace bmz::layers
{
int walk_to(const CaseGeometry &geometry, int cell, const Point &x)
{
  constexpr int most_steps = 30;
  for (int step = 0, last = -1; step < most_steps; ++step)
  {
    int next = -1;
    double furthest = 0;
    for (const int index : geometry.sides[cell])
      if (const FaceSide side = FaceSide::from_index(index);
          side.face < geometry.mesh.n_inner_faces())
      {
        const auto &[center, area] = geometry.faces[side.face];
        const double beyond = side.sign() * dot(difference(x, center), area) / length(area);
        const int other = side.opposite().cell(geometry.mesh);
        if (beyond > furthest && other != last && geometry.mesh.is_shared(side.face))
        {
          furthest = beyond;
          next = other;
        }
      }
    if (next < 0)
      break;
    last = cell;
    cell = next;
  }
  return cell;
}

double SweptFlow::up_to(const double s) const
{
  if (wall_units > 0)
    return slip * s + (whole - slip) * spalding::flow(s * wall_units) / spalding::flow(wall_units);
  return s * (slip + s * (shear + s * (whole - slip - shear)));
}

FacePoint Sweep::point(const int slot, const double along, const double up) const
{
  const FaceTopology &mesh = links.mesh;
  const auto [from, to] = links.ends(slot);
  const int a = mesh.faces.items[from < 0 ? to : from], b = mesh.faces.items[to < 0 ? from : to];
  const Point start = sum(mesh.points[a], scaled(shifts[a], up));
  const Point edge = difference(sum(mesh.points[b], scaled(shifts[b], up)), start);
  const Point x = sum(start, scaled(edge, along));
  const Point way = sum(scaled(shifts[a], 1 - along), scaled(shifts[b], along));
  return {x, scaled(cross(way, mesh.dim == 3 ? edge : Point{0, 0, from < 0 ? 1.0 : -1.0}),
                    mesh.coordinates.weight(x))};
}

/// The velocity jumps from cell to cell, so the rule is even along the way.
template <typename Visit>
void Sweep::for_points(const int slot, const Visit &visit) const
{
  const int n_along = links.mesh.dim - 1, n_up = 6;
  for (int i = 0; i < n_along; ++i)
    for (int k = 0; k < n_up; ++k)
    {
      const FacePoint p = point(slot, 0.5 + (2 * i - 1) * std::sqrt(1.0 / 12), (k + 0.5) / n_up);
      visit(p.x, scaled(p.area, 1.0 / (n_along * n_up)));
    }
}

Sweep::Sweep(const CaseGeometry &geometry, const Links &links, const std::vector<Point> &shifts,
             const std::vector<double> &depths, const std::vector<int> &kinds)
    : geometry(geometry), links(links), shifts(shifts), depths(depths), kinds(kinds)
{
  const auto moves = [&](const int end)
  { return end >= 0 && shifts[links.mesh.faces.items[end]] != Point{}; };
  for (int edge = 0; edge < static_cast<int>(links.slots.size()); ++edge)
  {
    const int slot = links.slots[edge];
    if (const auto [from, to] = links.ends(slot); !moves(from) && !moves(to))
      continue;
    moving.push_back(edge);
    int cell = links.mesh.owners[links.faces[slot]];
    for_points(slot, [&](const Point &x, const Point &)
               { cells.push_back(cell = walk_to(geometry, cell, x)); });
  }
}

/// Near the wall the flow follows its face, and has the slope that the flow solver gave it. What is
/// sampled there would cross the facets of a curved wall.
void Sweep::add_wall(const FlowRecord &record, const int slot, const double fraction,
                     SweptFlow &flow) const
{
  const int face = links.faces[slot];
  const WallFlow wall(geometry, record, face - links.mesh.n_inner_faces());
  const Point normal = unit_normal(geometry.faces[face].area);
  for (const double along : {0.5 - std::sqrt(1.0 / 12), 0.5 + std::sqrt(1.0 / 12)})
  {
    const FacePoint base = point(slot, along, 0), top = point(slot, along, 1);
    const double height = dot(difference(base.x, top.x), normal);
    const double weight = fraction * links.sign(slot) / 2;
    flow.slip += weight * dot(wall.slip, base.area);
    flow.shear +=
        weight / 2 *
        (height * dot(wall.shear, base.area) + dot(wall.slip, difference(top.area, base.area)));
    flow.wall_units += fraction / 2 * height * wall.wall_units;
  }
}

std::vector<SweptFlow> Sweep::flows(const FlowRecord &record,
                                    const std::vector<LinearVelocity> &velocities) const
{
  std::vector<SweptFlow> result(links.slots.size());
  auto cell = cells.begin();
  for (const int edge : moving)
    for_points(links.slots[edge], [&](const Point &x, const Point &area)
               { result[edge].whole += dot(velocities[*cell++].at(x), area); });

  const int first = links.mesh.n_inner_faces();
  for (int slot = links.mesh.faces.starts[first]; slot < links.mesh.faces.starts.back(); ++slot)
  {
    const int across = links.across(slot);
    if (across < slot)
      continue;
    const int a = links.faces[slot] - first, b = links.faces[across] - first;
    const auto is_tight = [&](const int site)
    { return depths[site] == 0 && record.face_flows[first + site] == 0; };
    SweptFlow &flow = result[links.edge(slot)];
    if (is_tight(a) || is_tight(b) || (depths[a] == 0 && depths[b] == 0 && kinds[a] != kinds[b]))
      flow = {};
    else
      for (const int own : {slot, across})
        if (depths[links.faces[own] - first] > 0)
          add_wall(record, own, depths[a] > 0 && depths[b] > 0 ? 0.5 : 1, flow);
  }
  return result;
}
} // namespace bmz::layers
