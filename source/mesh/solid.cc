#include "solid.h"

#include <bmz/error.h>

#include "faces.h"

#include <fmt/core.h>

#include <limits>

namespace bmz
{
namespace
{
/// A tetrahedron is flat if it is no higher than this share of its length.
constexpr double least_height = 1e-10;

/// No mesh is likely to have an edge across this direction.
constexpr Point rising = {0.7548776662466927, 0.5698402909980532, 0.3183098861837907};

const int *least(const PlainMesh &plain, const int *const first, const int *const last)
{
  const auto place = [&](const int v) { return std::pair(dot(plain.vertices[v], rising), v); };
  return std::min_element(first, last, [&](int a, int b) { return place(a) < place(b); });
}

/// The sign of a tetrahedron's volume, or 0 if it is flat within round-off.
int orientation(const PlainMesh &plain, const std::array<int, 4> &corners)
{
  const Point &origin = plain.vertices[corners[0]];
  std::array<Point, 3> edges{};
  double size = 0;
  double distance = 0;
  for (int k = 0; k < 3; ++k)
  {
    edges[k] = difference(plain.vertices[corners[k + 1]], origin);
    size = std::max({size, std::abs(edges[k][0]), std::abs(edges[k][1]), std::abs(edges[k][2])});
    distance = std::max(distance, std::abs(origin[k]));
  }
  if (!(size > 0))
    return 0;
  for (Point &edge : edges)
    edge = scaled(edge, 1 / size);
  // One face has at most the area of the other three.
  double area = 0;
  for (int k = 0; k < 3; ++k)
    area = std::max(area, length(cross(edges[k], edges[(k + 1) % 3])));
  const double volume = dot(cross(edges[0], edges[1]), edges[2]);
  const double noise = 4 * std::numeric_limits<double>::epsilon() * distance / size;
  if (!(std::abs(volume) > (least_height + noise) * area))
    return 0;
  return volume > 0 ? 1 : -1;
}

/// Says whether a solid is mirrored, from how many of its corners or pieces have each orientation.
class Handedness
{
public:
  void add(const int sign) { ++counts[sign + 1]; }

  bool is_mirrored(const PlainMesh &plain, const PlainSolid &solid, const char *const fault) const
  {
    const auto [left, flat, right] = counts;
    if (left + right == 0)
      throw InputError(fmt::format("{}: {} is flat: its vertices lie in one plane.", plain.name,
                                   describe(plain, solid)));
    if (flat > 0 || (left > 0 && right > 0))
      throw InputError(fmt::format("{}: {} is {} in part: {}. Remesh there.", plain.name,
                                   describe(plain, solid),
                                   left > 0 && right > 0 ? "inverted" : "flat", fault));
    return left > 0;
  }

private:
  std::array<int, 3> counts{};
};
} // namespace

SolidFace face_of(const PlainSolid &solid, const int side)
{
  const bool pointed = solid.n_vertices < 6;
  const int n = pointed ? solid.n_vertices - 1 : solid.n_vertices / 2;
  SolidFace face;
  const auto add = [&](const int corner)
  {
    if (const int v = solid.vertices[corner]; face.empty() || face.back() != v)
      face.push_back(v);
  };
  if (const int next = (side + 1) % n; side < n)
    for (const int corner : {side, next, pointed ? n : n + next, pointed ? n : n + side})
      add(corner);
  else if (side == n || (side == n + 1 && !pointed))
    for (int k = 0; k < n; ++k)
      add(side == n ? n - 1 - k : n + k);
  if (!face.empty() && face.back() == face.front())
    face.pop_back();
  return face.size() < 3 ? SolidFace() : face;
}

boost::container::static_vector<std::array<int, 3>, 2> triangles_of(const PlainMesh &plain,
                                                                    const SolidFace &face)
{
  const std::size_t n = face.size();
  std::array<int, most_side_vertices> v{};
  std::copy(face.begin(), face.end(), v.begin());
  const std::size_t first = least(plain, v.data(), v.data() + n) - v.data();
  boost::container::static_vector<std::array<int, 3>, 2> triangles;
  for (std::size_t k = 2; k < n; ++k)
    triangles.push_back({v[first], v[(first + k - 1) % n], v[(first + k) % n]});
  return triangles;
}

Point center_of(const PlainMesh &plain, const PlainSolid &solid)
{
  Point center{};
  for (int v = 0; v < solid.n_vertices; ++v)
    center = sum(center, scaled(plain.vertices[solid.vertices[v]], 1.0 / solid.n_vertices));
  return center;
}

bool is_hexahedron(const PlainSolid &solid)
{
  const std::array<int, 8> key = sorted_key(solid.vertices, solid.n_vertices);
  return solid.n_vertices == 8 && std::adjacent_find(key.begin(), key.end()) == key.end();
}

Pieces keep_hexahedron(const PlainMesh &plain, const PlainSolid &solid)
{
  std::array<int, 8> v = solid.vertices;
  std::swap(v[2], v[3]);
  std::swap(v[6], v[7]);
  Handedness corners;
  for (int k = 0; k < 8; ++k)
    corners.add(orientation(plain, {v[k], v[k ^ 1], v[k ^ 2], v[k ^ 4]}) *
                ((k ^ k >> 1 ^ k >> 2) % 2 == 0 ? 1 : -1));
  const bool mirrored = corners.is_mirrored(plain, solid, "it is not convex at a corner");
  if (mirrored)
    std::rotate(v.begin(), v.begin() + 4, v.end());
  return {{CoarseCell{Shape::hexahedron, v}}, mirrored};
}

Pieces cut_into_tetrahedra(const PlainMesh &plain, const PlainSolid &solid)
{
  const int apex = *least(plain, solid.vertices.data(), solid.vertices.data() + solid.n_vertices);
  Pieces pieces;
  Handedness signs;
  for (int side = 0; side < most_sides; ++side)
    if (const SolidFace face = face_of(solid, side);
        std::count(face.begin(), face.end(), apex) == 0)
      for (const auto &[a, b, c] : triangles_of(plain, face))
      {
        const int sign = orientation(plain, {apex, a, b, c});
        signs.add(sign);
        pieces.cells.push_back({Shape::tetrahedron, {apex, a, sign < 0 ? c : b, sign < 0 ? b : c}});
      }
  pieces.mirrored = signs.is_mirrored(plain, solid, "it is too twisted to be cut into tetrahedra");
  return pieces;
}

std::string describe(const PlainMesh &plain, const PlainSolid &solid)
{
  const char *const kind = solid.is_piece          ? "piece of a polyhedron"
                           : solid.n_vertices == 4 ? "tetrahedron"
                           : solid.n_vertices == 5 ? "pyramid"
                           : solid.n_vertices == 6 ? "prism"
                                                   : "hexahedron";
  return fmt::format("element {} (the {} around {})", solid.number, kind,
                     describe(center_of(plain, solid), 3));
}
} // namespace bmz
