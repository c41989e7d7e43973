#include <bmz/base/range.h>
#include <bmz/mesh/coarse_mesh.h>

#include <algorithm>
#include <bmz/mesh/digest.h>

namespace bmz
{
bool CoarseMesh::is_plain_box() const
{
  return is_box() && n_cut_faces == 0 &&
         std::none_of(seams.begin(), seams.end(),
                      [](const Seam &seam) { return seam.motion.turns(); });
}

std::vector<int> CoarseMesh::corners(const BoundaryFace &face) const
{
  std::vector<int> result = reference_cell(cells[face.cell].shape).sides[face.side];
  for (int &v : result)
    v = cells[face.cell].vertices[v];
  return result;
}

Point CoarseMesh::center(const BoundaryFace &face) const
{
  const std::vector<int> ends = corners(face);
  Point result{};
  for (const int v : ends)
    result = sum(result, scaled(vertices[v], 1.0 / double(ends.size())));
  return result;
}

std::vector<Point> CoarseMesh::cell_centers() const
{
  std::vector<Point> centers;
  centers.reserve(cells.size());
  for (const CoarseCell &cell : cells)
    centers.push_back(CellMap(cell.shape, vertices.data(), cell.vertices.data())
                          .position(reference_cell(cell.shape).center()));
  return centers;
}

Point CoarseMesh::normal(const BoundaryFace &face) const
{
  const CellMap map(cells[face.cell].shape, vertices.data(), cells[face.cell].vertices.data());
  const Point result = side_normal(map, face.side);
  return scaled(result, 1 / length(result));
}

bool triangles_differ(const CoarseMesh &mesh)
{
  Range areas;
  for (const CoarseCell &cell : mesh.cells)
    if (cell.shape == Shape::triangle)
    {
      const Point &a = mesh.vertices[cell.vertices[0]];
      const Point &b = mesh.vertices[cell.vertices[1]];
      const Point &c = mesh.vertices[cell.vertices[2]];
      areas.include((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
    }
  return areas.high > 1.001 * areas.low;
}

std::uint64_t checksum(const CoarseMesh &mesh)
{
  if (mesh.checksum_before_cuts)
    return *mesh.checksum_before_cuts;
  Digest digest;
  digest.add(mesh.refinements);
  digest.add(mesh.data_checksum);
  digest.add_all(mesh.vertices);
  for (const CoarseCell &cell : mesh.cells)
    digest.add(cell.vertices);
  digest.add_all(mesh.boundary);
  if (!mesh.bulges.empty())
    digest.add_all(mesh.bulges);
  for (const PartName &part : mesh.parts)
  {
    digest.add_all(part.name);
    digest.add_all(part.number);
  }
  for (const std::vector<int> &set : mesh.part_sets)
    digest.add_all(set);
  return digest.value();
}
} // namespace bmz
