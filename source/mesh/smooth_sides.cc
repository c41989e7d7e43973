#include <bmz/mesh/circles.h>
#include <bmz/mesh/seams.h>
#include <bmz/mesh/smooth_sides.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// The sines of the angles by which the boundary turns: less is straight, and more, 35°, is a
/// corner. No regular polygon turns by 35°.
constexpr double straight_sine = 1e-5, corner_sine = 0.5736;

using Sets = boost::disjoint_sets_with_storage<>;

/// A boundary face as one of its vertices sees it, with unit vectors.
struct Wing
{
  std::size_t face;
  Point normal;
  /// From the vertex along the face. In 1D it is zero.
  Point tangent;
};

Wing make_wing(const CoarseMesh &mesh, const std::size_t face, const int vertex,
               const Circle *circle)
{
  const Point &p = mesh.vertices[vertex];
  Point normal = mesh.normal(mesh.boundary[face]);
  if (circle != nullptr)
  {
    const Point radial = difference(p, circle->center);
    normal = scaled(radial, std::copysign(1 / length(radial), dot(radial, normal)));
  }
  const Point chord = difference(mesh.center(mesh.boundary[face]), p);
  const Point tangent = difference(chord, scaled(normal, dot(chord, normal)));
  return {face, normal, mesh.dim == 1 ? Point{} : scaled(tangent, 1 / length(tangent))};
}

/// Joins the vertices that seams make one.
Sets joined_vertices(const CoarseMesh &mesh)
{
  Sets vertices(mesh.vertices.size());
  for (const Seam &seam : mesh.seams)
    for (const auto &[first, second] : seam.faces)
      for (const int v : mesh.corners(mesh.boundary[first]))
      {
        const std::vector<int> partners = mesh.corners(mesh.boundary[second]);
        const auto gap = [&, target = sum(mesh.vertices[v], seam.shift)](const int w)
        { return length(difference(mesh.vertices[w], target)); };
        vertices.union_set(v, *std::min_element(partners.begin(), partners.end(),
                                                [&](int a, int b) { return gap(a) < gap(b); }));
      }
  return vertices;
}

/// The least color for each side that none of its earlier neighbours has.
std::vector<int> color_sides(const SmoothSides &sides)
{
  std::vector<std::vector<int>> earlier(sides.size);
  for (const auto &[a, b] : sides.corners)
    earlier[b].push_back(a);
  std::vector<int> colors(sides.size, 0);
  for (int side = 0; side < sides.size; ++side)
    while (std::any_of(earlier[side].begin(), earlier[side].end(),
                       [&](const int other) { return colors[other] == colors[side]; }))
      ++colors[side];
  return colors;
}
} // namespace

SmoothSides find_smooth_sides(const CoarseMesh &mesh, const std::vector<Circle> &circles)
{
  const std::size_t n_faces = mesh.boundary.size();
  const std::vector<int> circle_of_set = match_circles(mesh, circles);
  const std::vector<bool> periodic = on_seams(mesh);
  SmoothSides sides;
  sides.curved.resize(n_faces);

  Sets vertices = joined_vertices(mesh);
  std::map<std::size_t, std::vector<Wing>> around;
  for (std::size_t f = 0; f < n_faces; ++f)
  {
    const int circle = circle_of_set[mesh.boundary[f].part_set];
    sides.curved[f] = circle != no_circle;
    for (const int v : periodic[f] ? std::vector<int>() : mesh.corners(mesh.boundary[f]))
      around[vertices.find_set(v)].push_back(
          make_wing(mesh, f, v, circle != no_circle ? &circles[circle] : nullptr));
  }

  Sets faces(n_faces);
  std::vector<std::array<std::size_t, 2>> corners;
  std::vector<std::size_t> unfit;
  for (const auto &[vertex, wings] : around)
    for (auto a = wings.begin(); a != wings.end(); ++a)
      for (auto b = wings.begin(); b != a; ++b)
      {
        const double sine = length(cross(a->normal, b->normal));
        const bool onward = dot(a->normal, b->normal) > 0;
        const bool gentle = onward && sine < corner_sine;
        if ((mesh.dim == 2 && wings.size() > 2) || (!onward && sine < straight_sine))
          unfit.insert(unfit.end(), {a->face, b->face});
        else if (!gentle && dot(a->normal, b->tangent) < 0)
          corners.push_back({a->face, b->face});
        else
          faces.union_set(a->face, b->face);
        if (gentle && sine > straight_sine)
          sides.curved[a->face] = sides.curved[b->face] = true;
      }

  std::map<std::size_t, int> numbers;
  for (const std::size_t f : unfit)
    numbers[faces.find_set(f)] = SmoothSides::none;
  sides.of_faces.assign(n_faces, SmoothSides::none);
  for (std::size_t f = 0; f < n_faces; ++f)
    if (!periodic[f])
    {
      const auto [entry, is_new] = numbers.emplace(faces.find_set(f), sides.size);
      sides.size += is_new ? 1 : 0;
      sides.of_faces[f] = entry->second;
    }
  for (const auto &[f, g] : corners)
    if (const auto [a, b] = std::minmax(sides.of_faces[f], sides.of_faces[g]);
        a != SmoothSides::none && a != b)
      sides.corners.emplace(a, b);
  sides.colors = color_sides(sides);
  return sides;
}
} // namespace bmz
