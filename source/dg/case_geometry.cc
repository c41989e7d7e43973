#include <bmz/dg/case_geometry.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
CaseGeometry::CaseGeometry(const FaceMesh &mesh) : mesh(mesh)
{
  restore();
}

void CaseGeometry::release()
{
  sides = IndexLists();
  cells = std::vector<CellMoments>();
  faces = std::vector<FacePoint>();
}

void CaseGeometry::restore()
{
  if (!cells.empty())
    return;
  sides = sides_of_cells(mesh, mesh.n_cells);
  cells = all_cell_moments(mesh, sides);
  faces.reserve(mesh.n_faces());
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    if (!cells[cell].is_valid())
      throw InputError(fmt::format("{}: {} is inside out or has no volume.", mesh.name,
                                   mesh.describe_cell(cell)));
  std::vector<FacePoint> points;
  double longest_square = 0;
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    points.clear();
    add_face_points(mesh, {face, false}, points);
    faces.push_back(whole_face(points.data(), points.data() + points.size()));
    const IndexLists::List corners = mesh.faces[face];
    for (int k = 0, last = corners.size() - 1; k < corners.size(); last = k++)
    {
      const Point edge = difference(mesh.points[corners[k]], mesh.points[corners[last]]);
      longest_square = std::max(longest_square, dot(edge, edge));
    }
  }
  longest_edge = std::sqrt(longest_square);
}

bool CaseGeometry::is_shared(const int face) const
{
  if (mesh.far_corners.empty())
    return true;
  const IndexLists::List near = mesh.corners(face, false), far = mesh.corners(face, true);
  return std::equal(near.begin(), near.end(), far.begin(),
                    [this](const int a, const int b)
                    { return a == b || mesh.points[a] == mesh.points[b]; });
}
} // namespace bmz
