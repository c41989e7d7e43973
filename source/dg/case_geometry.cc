#include <bmz/dg/case_geometry.h>
#include <bmz/error.h>

#include <fmt/core.h>

namespace bmz
{
CaseGeometry::CaseGeometry(const FaceMesh &mesh)
    : mesh(mesh), sides(sides_of_cells(mesh, mesh.n_cells)), cells(all_cell_moments(mesh, sides)),
      faces(whole_faces(mesh))
{
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    if (!cells[cell].is_valid())
      refuse_cell(mesh, cell);
}

void refuse_cell(const FaceMesh &mesh, const int cell)
{
  throw InputError(
      fmt::format("{}: {} is inside out or has no volume.", mesh.name, mesh.describe_cell(cell)));
}
} // namespace bmz
