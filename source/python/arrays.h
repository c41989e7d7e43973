#pragma once

#include <bmz/session/session.h>

namespace bmz::python
{
/// The geometry of the user's cells. Points have three coordinates each.
struct CellGeometry
{
  std::vector<Point> centers;
  std::vector<double> volumes;
};
CellGeometry cell_geometry(const FaceMesh &mesh);

struct FaceGeometry
{
  std::vector<Point> centers, areas;
};
FaceGeometry face_geometry(const FaceMesh &mesh);

/// The texts of all ranks' VTU files of the present solution. Collective.
std::vector<std::string> field_texts(Session &session, std::optional<unsigned> subdivisions);
} // namespace bmz::python
