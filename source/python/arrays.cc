#include "arrays.h"

#include <bmz/app/results.h>
#include <bmz/base/parallel.h>
#include <bmz/mesh/face_geometry.h>
#include <bmz/mesh/size.h>

namespace bmz::python
{
CellGeometry cell_geometry(const FaceMesh &mesh)
{
  // A centre is the centroid in the plane, also about an axis.
  FaceTopology flat = mesh;
  flat.coordinates = {};
  const IndexLists sides = sides_of_cells(mesh, mesh.n_cells);
  CellGeometry geometry;
  for (const CellMoments &cell : all_cell_moments(flat, sides))
    geometry.centers.push_back(cell.centroid);
  for (const CellMoments &cell : all_cell_moments(mesh, sides))
    geometry.volumes.push_back(cell.volume);
  return geometry;
}

FaceGeometry face_geometry(const FaceMesh &mesh)
{
  FaceGeometry geometry;
  std::vector<FacePoint> points;
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    points.clear();
    add_face_points(mesh, {face, false}, points);
    geometry.centers.push_back(whole_face(points.data(), points.data() + points.size()).x);
    Point &area = geometry.areas.emplace_back();
    for (const FacePoint &point : points)
      area = sum(area, scaled(point.area, mesh.coordinates.weight(point.x)));
  }
  return geometry;
}

std::vector<std::string> field_texts(Session &session, const std::optional<unsigned> subdivisions)
{
  Simulation &simulation = session.solution();
  Settings settings = session.model().settings;
  settings.output.subdivisions = subdivisions.value_or(settings.output.subdivisions);
  check_field_size(simulation, settings, session.comm());
  const FieldPiece piece = simulation.field(settings.output.subdivisions);
  std::vector<std::string> texts;
  for (int rank = 0; rank < n_ranks(session.comm()); ++rank)
  {
    std::string text;
    if (rank == this_rank(session.comm()) && piece.n_cells() > 0)
      format_vtu(piece, simulation.time(), [&](const std::string_view part) { text += part; });
    broadcast(text, session.comm(), rank);
    if (!text.empty())
      texts.push_back(std::move(text));
  }
  return texts;
}
} // namespace bmz::python
