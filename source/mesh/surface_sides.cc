#include "surface_sides.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
/// A piece of a surface whose normals add up to less than this share of its area is closed.
constexpr double closed_share = 1e-6;

/// An end or an edge of a face. Two faces whose first banks lie on one side of their surface have
/// opposite senses there.
struct FaceRim
{
  std::array<int, 2> vertices;
  bool sense;
};

std::vector<FaceRim> rims_of(const CoarseMesh &mesh, const InnerEdge &edge)
{
  const BoundaryFace face{edge.cells[0], edge.sides[0]};
  const Point center = mesh.center(face), normal = mesh.normal(face);
  std::vector<int> corners = mesh.corners(face);
  if (corners.size() == 4)
    std::swap(corners[2], corners[3]);
  std::vector<FaceRim> rims;
  for (std::size_t k = 0; k < corners.size(); ++k)
  {
    const int next = corners[mesh.dim == 3 ? (k + 1) % corners.size() : k];
    const auto [a, b] = std::minmax(corners[k], next);
    const Point along =
        mesh.dim == 3 ? difference(mesh.vertices[b], mesh.vertices[a]) : Point{0, 0, 1};
    rims.push_back({{a, b}, dot(cross(along, difference(center, mesh.vertices[a])), normal) > 0});
  }
  return rims;
}

/// Whether a @p piece of the surface, with these first @p banks, faces the wrong way.
bool faces_backward(const CoarseMesh &mesh, const std::vector<const InnerEdge *> &faces,
                    const std::vector<std::size_t> &piece, const std::vector<int> &banks)
{
  Point total{};
  double area = 0, volume = 0;
  const Point &origin = mesh.vertices[mesh.cells[faces[piece[0]]->cells[0]].vertices[0]];
  for (const std::size_t f : piece)
  {
    const BoundaryFace face{faces[f]->cells[banks[f]], faces[f]->sides[banks[f]]};
    const CoarseCell &cell = mesh.cells[face.cell];
    const Point normal =
        side_normal({cell.shape, mesh.vertices.data(), cell.vertices.data()}, face.side);
    total = sum(total, normal);
    area += length(normal);
    volume += dot(normal, difference(mesh.center(face), origin));
  }
  if (length(total) < closed_share * area)
    return volume < 0;
  return *std::max_element(total.begin(), total.end(),
                           [&](const double a, const double b)
                           { return std::abs(a) + closed_share * area < std::abs(b); }) < 0;
}

std::vector<int> banks_by_geometry(const CoarseMesh &mesh,
                                   const std::vector<const InnerEdge *> &faces)
{
  std::map<std::array<int, 2>, std::vector<std::pair<std::size_t, bool>>> at_rims;
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (const FaceRim &rim : rims_of(mesh, *faces[f]))
      at_rims[rim.vertices].emplace_back(f, rim.sense);

  std::vector<int> banks(faces.size(), -1);
  for (std::size_t start = 0; start < faces.size(); ++start)
  {
    if (banks[start] >= 0)
      continue;
    banks[start] = 0;
    std::vector<std::size_t> piece = {start};
    for (std::size_t next = 0; next < piece.size(); ++next)
      for (const FaceRim &rim : rims_of(mesh, *faces[piece[next]]))
        for (const auto &[other, sense] : at_rims[rim.vertices])
          if (banks[other] < 0 && at_rims[rim.vertices].size() == 2)
          {
            banks[other] = sense != rim.sense ? banks[piece[next]] : 1 - banks[piece[next]];
            piece.push_back(other);
          }
    if (faces_backward(mesh, faces, piece, banks))
      for (const std::size_t f : piece)
        banks[f] = 1 - banks[f];
  }
  return banks;
}
} // namespace

std::vector<int> first_banks(const CoarseMesh &mesh, const RegionMap &regions,
                             const std::vector<const InnerEdge *> &faces)
{
  // A region that has all of the surface on its border will do.
  for (int region = 0; region < static_cast<int>(regions.names().size()); ++region)
  {
    std::vector<int> banks;
    for (const InnerEdge *face : faces)
    {
      if (regions.holds(region, face->cells[0]) == regions.holds(region, face->cells[1]))
        break;
      banks.push_back(regions.holds(region, face->cells[0]) ? 0 : 1);
    }
    if (banks.size() == faces.size())
      return banks;
  }
  return banks_by_geometry(mesh, faces);
}
} // namespace bmz
