#include <bmz/transport/walls.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>

namespace bmz
{
namespace
{
using Pieces = std::vector<WallPiece>;

/// The pieces lie on one line or in one plane.
WallPiece merged(const Pieces::const_iterator first, const Pieces::const_iterator last)
{
  WallPiece whole = *first;
  WallFace &face = whole.face;
  for (auto piece = first + 1; piece != last; ++piece)
  {
    face.size += piece->face.size;
    const double share = piece->face.size / face.size;
    face.center = sum(face.center, scaled(difference(piece->face.center, face.center), share));
    face.value += share * (piece->face.value - face.value);
    face.flux += share * (piece->face.flux - face.flux);
  }
  std::vector<Point> corners;
  for (auto piece = first; piece != last; ++piece)
    corners.insert(corners.end(), piece->face.corners.begin(),
                   piece->face.corners.begin() + piece->face.n_corners);
  set_outline(std::move(corners), face);
  const Point along = difference(first->ends[1].point, first->ends[0].point);
  for (auto piece = first; piece != last; ++piece)
    for (const WallPiece::End &end : piece->ends)
    {
      if (dot(difference(end.point, whole.ends[0].point), along) < 0)
        whole.ends[0] = end;
      if (dot(difference(end.point, whole.ends[1].point), along) > 0)
        whole.ends[1] = end;
    }
  return whole;
}

/// A grid on which round-off does not show, to compare points on.
class Rounding
{
public:
  explicit Rounding(const Pieces &pieces, const int dim)
  {
    constexpr double share_of_a_face = 1e-3;
    for (const WallPiece &piece : pieces)
      unit =
          std::min(unit, share_of_a_face * std::pow(piece.face.size, 1.0 / std::max(dim - 1, 1)));
    // No mesh is likely to have its points half way between such multiples.
    unit *= std::sqrt(0.5);
  }

  Point operator()(const Point &p) const
  {
    return {std::round(p[0] / unit), std::round(p[1] / unit), std::round(p[2] / unit)};
  }

private:
  double unit = HUGE_VAL;
};

/// Each stretch starts at its leftmost end, or the lower of two. A loop starts at its leftmost
/// vertex, and runs counterclockwise.
std::vector<WallFace> along_the_wall(const Pieces &faces, const Rounding &rounding)
{
  struct Entrance
  {
    std::size_t face;
    int end;
  };
  std::vector<Entrance> entrances;
  std::map<int, std::vector<Entrance>> at_vertex;
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (const int end : {0, 1})
      at_vertex[faces[f].ends[end].vertex].push_back(entrances.emplace_back(Entrance{f, end}));
  const auto priority = [&](const Entrance &entrance)
  {
    const WallPiece::End &here = faces[entrance.face].ends[entrance.end];
    const Point way = difference(faces[entrance.face].face.center, here.point);
    return std::tuple(at_vertex.at(here.vertex).size() > 1, rounding(here.point),
                      way[1] / length(way));
  };
  std::stable_sort(entrances.begin(), entrances.end(),
                   [&](const Entrance &a, const Entrance &b) { return priority(a) < priority(b); });

  std::vector<WallFace> result;
  std::vector<bool> passed(faces.size(), false);
  double distance = 0;
  for (Entrance entrance : entrances)
    while (!passed[entrance.face])
    {
      passed[entrance.face] = true;
      WallFace &face = result.emplace_back(faces[entrance.face].face);
      face.distance = distance + face.size / 2;
      distance += face.size;
      const int exit = faces[entrance.face].ends[1 - entrance.end].vertex;
      for (const Entrance &next : at_vertex.at(exit))
        if (!passed[next.face])
          entrance = next;
    }
  return result;
}

std::vector<WallFace> arrange(Pieces pieces, const int dim)
{
  std::sort(pieces.begin(), pieces.end(),
            [](const WallPiece &a, const WallPiece &b)
            { return std::tie(a.id, a.piece_id) < std::tie(b.id, b.piece_id); });
  Pieces faces;
  for (auto first = pieces.cbegin(), last = first; first != pieces.cend(); first = last)
  {
    last = std::find_if(first, pieces.cend(),
                        [first](const WallPiece &piece) { return piece.id != first->id; });
    faces.push_back(merged(first, last));
  }
  const Rounding rounding(faces, dim);
  if (dim == 2)
    return along_the_wall(faces, rounding);

  std::vector<WallFace> result(faces.size());
  std::transform(faces.begin(), faces.end(), result.begin(), std::mem_fn(&WallPiece::face));
  const auto key = [&rounding](const WallFace &face) {
    return rounding({face.center[2], face.center[1], face.center[0]});
  };
  std::stable_sort(result.begin(), result.end(),
                   [&key](const WallFace &a, const WallFace &b) { return key(a) < key(b); });
  return result;
}
} // namespace

std::vector<WallFace> wall_faces(std::vector<WallPiece> pieces, const int dim,
                                 const Coordinates &coordinates)
{
  std::vector<WallFace> faces = arrange(std::move(pieces), dim);
  for (WallFace &face : faces)
  {
    const double weight = coordinates.weight(face.center);
    face.size *= weight;
    face.flux = weight > 0 ? face.flux / weight : 0;
  }
  return faces;
}
} // namespace bmz
