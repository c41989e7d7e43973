#include <bmz/error.h>

#include "faces.h"
#include "solid_mesh.h"
#include "surface.h"
#include <bmz/mesh/plain_boundary.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
bool holds(const std::vector<int> &polygon, const int vertex)
{
  return std::find(polygon.begin(), polygon.end(), vertex) != polygon.end();
}

/// Finds the parts of the PlainFaces that a solid's face lies in.
class PartFinder
{
public:
  explicit PartFinder(const PlainMesh &plain) : plain(plain), tagged(plain.vertices.size(), false)
  {
    for (std::size_t f = 0; f < plain.faces.size(); ++f)
      for (const int v : plain.faces[f].vertices)
      {
        at_vertices.emplace_back(v, static_cast<int>(f));
        tagged[v] = true;
      }
    std::sort(at_vertices.begin(), at_vertices.end());
  }

  std::set<int> operator()(const SolidFace &face) const
  {
    std::set<int> numbers;
    if (!std::all_of(face.begin(), face.end(), [&](const int v) { return tagged[v]; }))
      return numbers;
    for (auto at = std::lower_bound(at_vertices.begin(), at_vertices.end(), std::pair(face[0], 0));
         at != at_vertices.end() && at->first == face[0]; ++at)
      if (const PlainFace &polygon = plain.faces[at->second]; std::all_of(
              face.begin(), face.end(), [&](const int v) { return holds(polygon.vertices, v); }))
        numbers.insert(polygon.part);
    return numbers;
  }

private:
  const PlainMesh &plain;
  std::vector<bool> tagged;
  std::vector<std::pair<int, int>> at_vertices;
};

/// An item is a side of a distinct solid: `most_sides * solid + side`.
class BoundaryFinder
{
public:
  BoundaryFinder(const PlainMesh &plain, const SolidCells &solids, CoarseMesh &mesh)
      : plain(plain), solids(solids), mesh(mesh), parts_of(plain)
  {
  }

  void run()
  {
    for_each_group(
        solids.mirrored.size() * most_sides, plain.vertices.size(),
        [this](const std::uint32_t item) { return key_of(face(item)); },
        [this](const std::vector<std::uint32_t> &items) { take(items); });
    std::sort(lone.begin(), lone.end());
    check_quadrilaterals();

    std::vector<std::set<int>> numbers;
    std::vector<SurfaceTriangle> surface;
    for (const std::uint32_t item : lone)
    {
      const std::set<int> parts = parts_of(face(item));
      for (const auto &[key, place] : sides_in(item))
      {
        mesh.boundary.push_back({place.first, place.second, 0});
        numbers.push_back(parts);
      }
      for (const std::array<int, 3> &corners : triangles_of(plain, face(item)))
        surface.push_back({corners, &solid(item), !parts.empty()});
    }
    assign_parts(plain, numbers, mesh);
    check_surface(plain, surface);
  }

private:
  const PlainSolid &solid(const std::uint32_t item) const
  {
    return plain.solids[mesh.plain_cells[solids.starts[item / most_sides]]];
  }

  /// Counterclockwise as seen from outside.
  SolidFace face(const std::uint32_t item) const
  {
    SolidFace result = face_of(solid(item), static_cast<int>(item % most_sides));
    if (solids.mirrored[item / most_sides])
      std::reverse(result.begin(), result.end());
    return result;
  }

  static FaceKey key_of(const SolidFace &face)
  {
    FaceKey key{};
    std::copy(face.begin(), face.end(), key.begin());
    return sorted_key(key, face.size());
  }

  std::string place(const std::uint32_t item) const
  {
    const SolidFace corners = face(item);
    Point center{};
    for (const int v : corners)
      center = sum(center, scaled(plain.vertices[v], 1.0 / double(corners.size())));
    return describe(center, 3);
  }

  /// The cells and sides of the mesh that make up an item, by their keys.
  std::map<FaceKey, std::pair<int, int>> sides_in(const std::uint32_t item) const
  {
    std::vector<int> corners = {-1};
    for (const int v : face(item))
      corners.push_back(solids.vertex_numbers[v]);
    std::map<FaceKey, std::pair<int, int>> sides;
    for (int c = solids.starts[item / most_sides]; c < solids.starts[item / most_sides + 1]; ++c)
      for (int side = 0; side < shape_sizes[mesh.cells[c].shape].n_sides; ++side)
        if (const FaceKey key = face_key(mesh, c, side);
            std::all_of(key.begin(), key.end(), [&](const int v) { return holds(corners, v); }))
          sides[key] = {c, side};
    return sides;
  }

  void take(const std::vector<std::uint32_t> &items)
  {
    if (items.size() == 1)
      return lone.push_back(items[0]);
    if (items.size() > 2)
      throw InputError(fmt::format(
          "{}: elements {}, {} and {} share the face at {}: the mesh is non-manifold.", plain.name,
          solid(items[0]).number, solid(items[1]).number, solid(items[2]).number, place(items[0])));
    const SolidFace front = face(items[0]);
    SolidFace back = face(items[1]);
    std::reverse(back.begin(), back.end());
    std::rotate(back.begin(), std::find(back.begin(), back.end(), front[0]), back.end());
    if (front != back)
      refuse_fold(items[0], items[1]);

    if (const std::set<int> parts = parts_of(front); !parts.empty())
    {
      const auto behind = sides_in(items[1]);
      for (const auto &[key, here] : sides_in(items[0]))
        if (const auto there = behind.find(key); there != behind.end())
          mesh.inner_edges.push_back({{here.first, there->second.first},
                                      {here.second, there->second.second},
                                      part_names(plain, parts)});
    }
  }

  /// Of two solids on one side of their face, the inverted one is numbered unlike most of its kind.
  [[noreturn]] void refuse_fold(std::uint32_t first, std::uint32_t second) const
  {
    std::size_t n_kind = 0;
    std::size_t n_alike = 0;
    for (std::uint32_t s = 0; s < solids.mirrored.size(); ++s)
      if (solid(s * most_sides).n_vertices == solid(first).n_vertices)
      {
        ++n_kind;
        n_alike += solids.mirrored[s] == solids.mirrored[first / most_sides] ? 1 : 0;
      }
    if (2 * n_alike > n_kind)
      std::swap(first, second);
    if (solid(first).is_piece)
      throw InputError(fmt::format("{}: element {}, a polyhedron, is too far from convex at {}.",
                                   plain.name, solid(first).number, place(first)));
    throw InputError(fmt::format("{}: {} is inverted, or the mesh is folded: it overlaps element "
                                 "{} at their common face. Remesh there.",
                                 plain.name, describe(plain, solid(first)), solid(second).number));
  }

  /// A warped quadrilateral and two triangles on its vertices may enclose a gap, and not touch.
  void check_quadrilaterals() const
  {
    std::map<FaceKey, std::uint32_t> halves;
    for (const std::uint32_t item : lone)
      if (const SolidFace corners = face(item); corners.size() == 4)
        for (int k = 0; k < 4; ++k)
          halves[key_of({corners[k], corners[(k + 1) % 4], corners[(k + 2) % 4]})] = item;
    for (const std::uint32_t item : lone)
      if (const auto half = halves.find(key_of(face(item))); half != halves.end())
        throw InputError(fmt::format(
            "{}: the mesh is not conforming at {}: a triangle of element {} meets a quadrilateral "
            "of element {}. Put pyramids between them.",
            plain.name, place(item), solid(item).number, solid(half->second).number));
  }

  const PlainMesh &plain;
  const SolidCells &solids;
  CoarseMesh &mesh;
  PartFinder parts_of;
  std::vector<std::uint32_t> lone;
};
} // namespace

void find_solid_boundary(const PlainMesh &plain, const SolidCells &solids, CoarseMesh &mesh)
{
  BoundaryFinder(plain, solids, mesh).run();
}
} // namespace bmz
