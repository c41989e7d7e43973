#include "rotations.h"

#include <bmz/base/range.h>
#include <bmz/error.h>
#include <bmz/mesh/seams.h>

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <set>
#include <variant>

namespace bmz
{
namespace
{
/// How far a vertex may miss its partner, as a share of its face's size: files round their numbers.
constexpr double vertex_tolerance = 1e-3;
/// After refinement, which has shrunk the faces but not the gaps: how far a face's centre may miss
/// its partner's, as a share of its clearance. Below 1, no other face's centre comes as near.
constexpr double refined_tolerance = 0.45;

/// Finds points by their position along a direction that no side of a mesh is likely to cross
/// squarely.
class PointFinder
{
public:
  void add(const Point &point, const int index) { entries.push_back({point, index}); }
  void sort()
  {
    std::sort(entries.begin(), entries.end(),
              [](const Item &a, const Item &b) { return along(a.point) < along(b.point); });
  }

  /// The nearest one, if that lies within the @p tolerance.
  std::optional<int> find(const Point &point, double tolerance) const
  {
    std::optional<int> nearest;
    for (auto item = std::partition_point(entries.begin(), entries.end(),
                                          [&](const Item &a)
                                          { return along(a.point) < along(point) - tolerance; });
         item != entries.end() && along(item->point) <= along(point) + tolerance; ++item)
      if (const double gap = length(difference(item->point, point)); gap <= tolerance)
      {
        nearest = item->index;
        tolerance = gap;
      }
    return nearest;
  }

private:
  struct Item
  {
    Point point;
    int index;
  };
  static double along(const Point &p) { return dot(p, {0.7236, 0.5447, 0.3719}); }

  std::vector<Item> entries;
};

/// The shortest distance from a face's first corner to another. That is infinite for the end of an
/// interval, which has only one partner to choose from.
double face_size(const std::vector<Point> &points, const std::vector<int> &corners)
{
  double size = HUGE_VAL;
  for (std::size_t k = 1; k < corners.size(); ++k)
    size = std::min(size, length(difference(points[corners[k]], points[corners[0]])));
  return size;
}

/// The distance from a face's @p center to its rim.
double clearance(const std::vector<Point> &points, const std::vector<int> &corners,
                 const Point &center)
{
  if (corners.size() < 3)
    return face_size(points, corners) / 2;
  // A quadrilateral lists its corners row by row.
  const std::vector<int> rim =
      corners.size() == 3 ? corners : std::vector{corners[0], corners[1], corners[3], corners[2]};
  double least = HUGE_VAL;
  for (std::size_t k = 0, last = rim.size() - 1; k < rim.size(); last = k++)
  {
    const Point edge = difference(points[rim[k]], points[rim[last]]);
    least = std::min(least, length(cross(edge, difference(center, points[rim[k]]))) / length(edge));
  }
  return least;
}

/// The coarse faces of one periodic part.
struct SeamSide
{
  std::string name;
  std::vector<int> faces;
  /// The centre of the bounding box, which a missing vertex does not move.
  Point middle{};
  PointFinder vertices, centers;
};

SeamSide make_side(const CoarseMesh &mesh, std::string name, std::vector<int> faces)
{
  SeamSide side{std::move(name), std::move(faces), {}, {}, {}};
  std::array<Range, 3> box;
  for (const int face : side.faces)
  {
    side.centers.add(mesh.center(mesh.boundary[face]), face);
    for (const int v : mesh.corners(mesh.boundary[face]))
    {
      side.vertices.add(mesh.vertices[v], v);
      for (int d = 0; d < 3; ++d)
        box[d].include(mesh.vertices[v][d]);
    }
  }
  for (int d = 0; d < 3; ++d)
    side.middle[d] = (box[d].low + box[d].high) / 2;
  side.vertices.sort();
  side.centers.sort();
  return side;
}

/// Where a motion fails to take one side onto another.
struct Mismatch
{
  int vertex;
  const char *subject;
};

/// Each face of @p from with its partner in @p to.
std::variant<std::vector<std::array<int, 2>>, Mismatch>
match_sides(const CoarseMesh &mesh, const SeamSide &from, const SeamSide &to, const Motion &motion)
{
  std::vector<std::array<int, 2>> pairs;
  for (const bool vertices_first : {true, false})
    for (const int index : from.faces)
    {
      const BoundaryFace &face = mesh.boundary[index];
      const std::vector<int> corners = mesh.corners(face);
      const double tolerance =
          std::min(vertex_tolerance * face_size(mesh.vertices, corners),
                   refined_tolerance * clearance(mesh.vertices, corners, mesh.center(face)));
      for (const int v : corners)
        if (vertices_first && !to.vertices.find(motion(mesh.vertices[v]), tolerance))
          return Mismatch{v, "the vertex"};
      if (vertices_first)
        continue;
      const std::optional<int> partner = to.centers.find(motion(mesh.center(face)), tolerance);
      if (!partner ||
          dot(motion.turned(mesh.normal(face)), mesh.normal(mesh.boundary[*partner])) > 0)
        return Mismatch{corners[0], "the face at the vertex"};
      pairs.push_back({index, *partner});
    }
  return pairs;
}

std::vector<Point> distinct_corners(const CoarseMesh &mesh, const SeamSide &side)
{
  std::set<Point> points;
  for (const int face : side.faces)
    for (const int v : mesh.corners(mesh.boundary[face]))
      points.insert(mesh.vertices[v]);
  return {points.begin(), points.end()};
}

void add_matches(const LocalMesh &mesh, const CoarseMesh &coarse, const Seam &seam,
                 std::vector<MatchedFaces> &matches)
{
  std::vector<bool> is_first(coarse.boundary.size(), false);
  std::vector<bool> is_second = is_first;
  for (const auto &[first, second] : seam.faces)
    is_first[first] = is_second[second] = true;
  PointFinder seconds;
  for (std::size_t f = 0; f < mesh.boundary.size(); ++f)
    if (const LocalFace &face = mesh.boundary[f]; is_second[face.coarse_face])
      seconds.add(mesh.side_center(face.cell, face.side), static_cast<int>(f));
  seconds.sort();

  for (const LocalFace &face : mesh.boundary)
  {
    if (!is_first[face.coarse_face])
      continue;
    std::vector<int> corners = mesh.reference(face.cell).sides[face.side];
    for (int &v : corners)
      v = mesh.vertices_of(face.cell)[v];
    const Point center = mesh.side_center(face.cell, face.side);
    if (const auto partner = seconds.find(
            seam.motion(center), refined_tolerance * clearance(mesh.vertices, corners, center)))
      matches.push_back({face, mesh.boundary[*partner], seam.motion});
  }
}
} // namespace

Seam make_seam(const CoarseMesh &mesh, const std::array<std::string, 2> &names,
               const std::array<std::vector<int>, 2> &faces, const std::string &place)
{
  const std::array<SeamSide, 2> sides = {make_side(mesh, names[0], faces[0]),
                                         make_side(mesh, names[1], faces[1])};
  std::vector<Motion> motions = likely_rotations(distinct_corners(mesh, sides[0]),
                                                 distinct_corners(mesh, sides[1]), mesh.dim);
  motions.insert(motions.begin(), {difference(sides[1].middle, sides[0].middle)});
  for (const Motion &motion : motions)
    if (auto pairs = match_sides(mesh, sides[0], sides[1], motion);
        pairs.index() == 0 && match_sides(mesh, sides[1], sides[0], motion.inverse()).index() == 0)
      return {std::get<0>(std::move(pairs)), motion};

  const int k = match_sides(mesh, sides[0], sides[1], motions[0]).index() == 0 ? 1 : 0;
  const Motion shift = k == 0 ? motions[0] : motions[0].inverse();
  const auto [vertex, subject] =
      std::get<Mismatch>(match_sides(mesh, sides[k], sides[1 - k], shift));
  const std::string fault = fmt::format("{} {} of '{}' has no partner at {}, nor by any rotation",
                                        subject, describe(mesh.vertices[vertex], mesh.dim),
                                        names[k], describe(shift(mesh.vertices[vertex]), mesh.dim));
  throw InputError(
      fmt::format("{}: the sides '{}' and '{}' do not match: {}. A shift or a rotation "
                  "must take the one side onto the other, vertex by vertex, with the "
                  "mesh between them.",
                  place, names[0], names[1], fault));
}

std::vector<bool> on_seams(const CoarseMesh &mesh)
{
  std::vector<bool> result(mesh.boundary.size(), false);
  for (const Seam &seam : mesh.seams)
    for (const auto &[first, second] : seam.faces)
      result[first] = result[second] = true;
  return result;
}

std::vector<bool> have_far_neighbors(const CoarseMesh &mesh)
{
  std::vector<bool> result = on_seams(mesh);
  for (const Contact &contact : mesh.contacts)
    result[contact.faces[0]] = result[contact.faces[1]] = true;
  return result;
}

std::vector<MatchedFaces> match_faces(const LocalMesh &mesh, const CoarseMesh &coarse)
{
  std::vector<MatchedFaces> matches;
  for (const Seam &seam : coarse.seams)
    add_matches(mesh, coarse, seam, matches);
  return matches;
}

std::vector<MatchedFaces> match_contacts(const LocalMesh &mesh, const CoarseMesh &coarse)
{
  Seam banks;
  for (const Contact &contact : coarse.contacts)
    banks.faces.push_back(contact.faces);
  std::vector<MatchedFaces> matches;
  if (!banks.faces.empty())
    add_matches(mesh, coarse, banks, matches);
  return matches;
}

void join_far_neighbors(const CoarseMesh &coarse, LocalMesh &mesh)
{
  for (const Seam &seam : coarse.seams)
    if (seam.motion.turns())
      mesh.rotations.push_back(seam.motion);
  join_faces(match_faces(mesh, coarse), mesh);
  join_faces(match_contacts(mesh, coarse), mesh);
}

void join_faces(const std::vector<MatchedFaces> &matches, LocalMesh &mesh)
{
  const auto direction = [&mesh](const LocalFace &face)
  {
    const std::vector<int> &ends = mesh.reference(face.cell).sides[face.side];
    return difference(mesh.vertex(face.cell, ends[1]), mesh.vertex(face.cell, ends[0]));
  };
  for (const auto &[first, second, motion] : matches)
    mesh.join(first.cell, first.side, second.cell, second.side,
              mesh.dim > 1 && dot(motion.turned(direction(first)), direction(second)) < 0);
}
} // namespace bmz
