#include "walls.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>

namespace bmz::layers
{
namespace
{
/// This fraction of a side's area may stay unresolved, so that a few odd cells decide nothing.
constexpr double stray_fraction = 0.1;

/// A boundary layer fades within three of its widths, and a column holds half as much again.
/// Beyond it the cells of a snapped mesh mix more than diffusion does.
constexpr double depth_in_widths = 4.5;
/// The limits of that depth, in heights of the wall's cells.
constexpr double least_depth = 1, most_depth = 3;

/// The first layer's thickness in widths, which is less for where a boundary layer begins.
constexpr double first_in_widths = 0.1;
/// Each layer is twice as thick as the last, unless that takes too many.
constexpr double usual_ratio = 2, greatest_ratio = 4;
constexpr int most_layers = 12;

/// Whether the face across a @p slot meets its own at an inner angle of 20° to 135°.
bool is_corner(const CaseGeometry &geometry, const Links &links, const int slot)
{
  const FacePoint &own = geometry.faces[links.faces[slot]];
  const FacePoint &other = geometry.faces[links.faces[links.across(slot)]];
  const auto point_of = [&](const int corner)
  { return links.mesh.points[links.mesh.faces.items[corner]]; };
  const auto [from, to] = links.ends(slot);
  const auto [other_from, other_to] = links.ends(links.across(slot));
  const Point here = point_of(from < 0 ? to : from);
  // Across a cyclic pair the wall goes on.
  if (here != point_of(from < 0 ? other_from : other_to))
    return false;
  const Point normal = unit_normal(own.area);
  const double cosine = dot(normal, unit_normal(other.area));
  return dot(difference(other.x, here), normal) < 0 && cosine < 0.707 && cosine > -0.94;
}
} // namespace

Walls choose_walls(const CaseGeometry &geometry, const Links &links, const LayerWidths &widths)
{
  const int first = links.mesh.n_inner_faces(), n = links.mesh.n_faces() - first;
  boost::disjoint_sets_with_storage<> sets(n);
  const auto join_where = [&](const auto &joins)
  {
    for (int slot = links.mesh.faces.starts[first]; slot < links.mesh.faces.starts.back(); ++slot)
      if (const int other = links.across(slot);
          other >= 0 && joins(slot, links.faces[slot] - first, links.faces[other] - first))
        sets.union_set(links.faces[slot] - first, links.faces[other] - first);
  };
  join_where([&](const int slot, int, int) { return !is_corner(geometry, links, slot); });

  std::vector<double> surplus(n, 0.0);
  for (int site = 0; site < n; ++site)
    if (std::isfinite(widths.thinnest[site]))
      surplus[sets.find_set(site)] +=
          length(geometry.faces[first + site].area) *
          ((widths.is_resolved(geometry, site) ? 0 : 1) - stray_fraction);

  Walls walls{std::vector<double>(n, 0.0), widths.thinnest, std::vector<int>(n, -1)};
  for (int site = 0; site < n; ++site)
    if (const double height = cell_height(geometry, site); surplus[sets.find_set(site)] > 0)
      walls.depths[site] = std::clamp(depth_in_widths * widths.thickest[site], least_depth * height,
                                      most_depth * height);

  join_where([&](int, const int a, const int b)
             { return walls.depths[a] > 0 && walls.depths[b] > 0; });
  std::vector<int> numbers(n, -1);
  for (int site = 0; site < n; ++site)
    if (int &number = numbers[sets.find_set(site)]; walls.depths[site] > 0)
      walls.groups[site] = number = number < 0 ? walls.n_groups++ : number;
  return walls;
}

std::vector<std::vector<double>> choose_levels(const CaseGeometry &geometry, const Walls &walls,
                                               const std::vector<double> &depths)
{
  // Each face's depth over its first layer, and its area.
  std::vector<std::vector<std::pair<double, double>>> needs(walls.n_groups);
  for (std::size_t site = 0; site < depths.size(); ++site)
    if (depths[site] > 0 && std::isfinite(walls.thinnest[site]))
      needs[walls.groups[site]].emplace_back(
          depths[site] / (first_in_widths * walls.thinnest[site]),
          length(geometry.faces[geometry.mesh.n_inner_faces() + site].area));

  std::vector<std::vector<double>> levels;
  for (auto &faces : needs)
  {
    std::sort(faces.begin(), faces.end());
    double area = 0, span = 1;
    for (const auto &face : faces)
      area += (1 - stray_fraction) * face.second;
    for (auto face = faces.begin(); area > 0 && face != faces.end(); area -= face++->second)
      span = std::max(span, face->first);

    const double n_steps = std::ceil(std::log(span) / std::log(usual_ratio));
    const int n = static_cast<int>(std::min(n_steps + 1, double(most_layers)));
    const double ratio =
        std::clamp(std::pow(usual_ratio, n_steps / (most_layers - 1)), usual_ratio, greatest_ratio);
    levels.push_back({0});
    for (int k = 1; k <= n; ++k)
      levels.back().push_back(std::pow(ratio, k - n));
  }
  return levels;
}
} // namespace bmz::layers
