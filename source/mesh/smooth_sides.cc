#include <bmz/mesh/circles.h>
#include <bmz/mesh/seams.h>
#include <bmz/mesh/smooth_sides.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>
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
  /// In 3D, the vertices at the far ends of the face's two edges there.
  std::vector<std::size_t> ends{};
};

Point bulge_of(const CoarseMesh &mesh, const std::size_t face)
{
  const BoundaryFace &entry = mesh.boundary[face];
  return mesh.bulges.empty() ? Point{} : mesh.bulges[entry.cell][entry.side];
}

/// In 2D.
double chord_length(const CoarseMesh &mesh, const std::size_t face)
{
  const std::vector<int> ends = mesh.corners(mesh.boundary[face]);
  return length(difference(mesh.vertices[ends.back()], mesh.vertices[ends[0]]));
}

/// The gap of a face on a @p circle, if any, or of a second-order element. Any other is a chord of
/// the least @p curvature that its ends show, and refinement brings it no nearer to the curve.
SmoothSides::Gap find_gap(const CoarseMesh &mesh, const std::size_t face, const Circle *circle,
                          const double curvature)
{
  // The curvature varies along a face, a parabola is not quite the curve, and users round.
  constexpr double margin = 1.5, parabola_error = 0.05, radius_error = 1e-3;
  if (circle != nullptr)
    return {radius_error * circle->radius, margin / (8 * circle->radius)};
  const double h = chord_length(mesh, face);
  const double rise = std::abs(dot(bulge_of(mesh, face), mesh.normal(mesh.boundary[face])));
  if (rise > straight_sine * h)
    return {parabola_error * rise, margin * rise / (h * h)};
  return {std::isfinite(curvature) ? margin * curvature * h * h / 8 : 0, 0};
}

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
  else if (const Point bulge = bulge_of(mesh, face); bulge != Point{})
  {
    // The parabola leaves its end along half the chord plus twice the bulge.
    const Point way = sum(difference(mesh.center(mesh.boundary[face]), p), scaled(bulge, 2));
    const Point across = {way[1], -way[0], 0};
    if (dot(across, normal) != 0)
      normal = scaled(across, std::copysign(1 / length(across), dot(across, normal)));
  }
  const Point chord = difference(mesh.center(mesh.boundary[face]), p);
  const Point tangent = difference(chord, scaled(normal, dot(chord, normal)));
  return {face, normal, mesh.dim == 1 ? Point{} : scaled(tangent, 1 / length(tangent))};
}

/// The corners of a @p face in 3D that an edge joins to its @p vertex.
std::vector<int> neighbors_on(const CoarseMesh &mesh, const std::size_t face, const int vertex)
{
  const std::vector<int> corners = mesh.corners(mesh.boundary[face]);
  const std::size_t k = std::find(corners.begin(), corners.end(), vertex) - corners.begin();
  if (corners.size() == 3)
    return {corners[(k + 1) % 3], corners[(k + 2) % 3]};
  return {corners[k ^ 1U], corners[k ^ 2U]};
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

  const auto circle_of = [&](const std::size_t f)
  {
    const int circle = circle_of_set[mesh.boundary[f].part_set];
    return circle != no_circle ? &circles[circle] : nullptr;
  };

  Sets vertices = joined_vertices(mesh);
  std::map<std::size_t, std::vector<Wing>> around;
  for (std::size_t f = 0; f < n_faces; ++f)
    for (const int v : periodic[f] ? std::vector<int>() : mesh.corners(mesh.boundary[f]))
    {
      Wing &wing = around[vertices.find_set(v)].emplace_back(make_wing(mesh, f, v, circle_of(f)));
      for (const int w : mesh.dim == 3 ? neighbors_on(mesh, f, v) : std::vector<int>())
        wing.ends.push_back(vertices.find_set(w));
    }

  Sets faces(n_faces);
  std::vector<std::array<std::size_t, 2>> corners;
  std::vector<std::size_t> unfit;
  std::vector<double> curvatures(n_faces, HUGE_VAL);
  for (const auto &[vertex, wings] : around)
    for (auto a = wings.begin(); a != wings.end(); ++a)
      for (auto b = wings.begin(); b != a; ++b)
      {
        // Faces that share only a vertex say nothing of the boundary's turn.
        if (mesh.dim == 3 && std::find_first_of(a->ends.begin(), a->ends.end(), b->ends.begin(),
                                                b->ends.end()) == a->ends.end())
        {
          corners.push_back({a->face, b->face});
          continue;
        }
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
        if (gentle && mesh.dim == 2)
        {
          const double curvature = std::max(-2 * dot(a->normal, b->tangent), 0.0) /
                                   (chord_length(mesh, a->face) + chord_length(mesh, b->face));
          for (const std::size_t f : {a->face, b->face})
            curvatures[f] = std::min(curvatures[f], curvature);
        }
      }
  sides.gaps.resize(n_faces);
  for (std::size_t f = 0; f < n_faces && mesh.dim == 2; ++f)
  {
    sides.gaps[f] = find_gap(mesh, f, circle_of(f), curvatures[f]);
    sides.curved[f] = sides.curved[f] || sides.gaps[f].bend > 0;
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
