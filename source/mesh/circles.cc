#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/polygon.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// How far a vertex may lie from its circle, relative to the radius: users round what they type.
constexpr double radius_tolerance = 1e-3;

int find_part(const std::vector<PartName> &parts, const Entry &name)
{
  const std::vector<std::size_t> found = find_parts(name.text, parts);
  if (!found.empty())
    return static_cast<int>(found[0]);
  throw InputError(fmt::format("{}: the mesh has no boundary part {}. {}", name.place,
                               in_quotes(name.text), suggest(name.text, names_of(parts))));
}

void check_on_circle(const Point &p, const Circle &circle)
{
  const double distance = std::hypot(p[0] - circle.center[0], p[1] - circle.center[1]);
  if (!(std::abs(distance - circle.radius) <= radius_tolerance * circle.radius))
    throw InputError(fmt::format("{}: the part '{}' does not lie on the circle of radius {} around "
                                 "{}: its vertex {} is at a distance of {:.9g}.",
                                 circle.part.place, circle.part.text, circle.radius,
                                 describe(circle.center), describe(p), distance));
}
} // namespace

std::vector<int> match_circles(const CoarseMesh &mesh, const std::vector<Circle> &circles)
{
  std::vector<int> result(mesh.part_sets.size(), no_circle);
  for (std::size_t c = 0; c < circles.size(); ++c)
  {
    const int part = find_part(mesh.parts, circles[c].part);
    for (const BoundaryFace &face : mesh.boundary)
    {
      const std::vector<int> &set = mesh.part_sets[face.part_set];
      if (std::find(set.begin(), set.end(), part) == set.end())
        continue;
      result[face.part_set] = static_cast<int>(c);
      const CoarseCell &cell = mesh.cells[face.cell];
      for (const int v : reference_cell(cell.shape).sides[face.side])
        check_on_circle(mesh.vertices[cell.vertices[v]], circles[c]);
    }
  }
  // The two banks of an interface follow each other, and only one is in its part.
  for (std::size_t f = mesh.boundary.size() - mesh.n_banks; f < mesh.boundary.size(); f += 2)
  {
    int &first = result[mesh.boundary[f].part_set], &second = result[mesh.boundary[f + 1].part_set];
    first = second = first != no_circle ? first : second;
  }
  return result;
}

void check_not_inverted(const LocalMesh &mesh, const std::vector<Circle> &circles)
{
  if (circles.empty())
    return;
  for (int c = 0; c < mesh.n_owned; ++c)
  {
    const Polygon polygon = make_polygon(mesh.vertices, mesh.vertices_of(c), mesh.cells[c].shape);
    for (int v = 0; v < polygon.size; ++v)
      if (polygon.turn(v) != 1)
        throw InputError(fmt::format(
            "{}: refining along the circle inverts the cell at {}: the cells there are too thin "
            "for the arcs that they span. Mesh the circle more finely.",
            circles.front().part.place, describe(polygon.corners[v])));
  }
}
} // namespace bmz
