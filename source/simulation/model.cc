#include <bmz/base/limits.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/radius.h>
#include <bmz/mesh/seams.h>
#include <bmz/simulation/model.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
void check_zoom_factor(const MethodSettings &method, const CoarseMesh &mesh)
{
  if (method.has_bubbles() && method.zoom_factor < limits::least_zoom_factor_on_triangles &&
      std::any_of(mesh.cells.begin(), mesh.cells.end(),
                  [](const CoarseCell &cell) { return reference_cell(cell.shape).simplex; }))
    throw InputError(fmt::format("{}: triangles need a zoom factor of at least {}.",
                                 method.zoom_factor_place, limits::least_zoom_factor_on_triangles));
}
} // namespace

Model make_model(Settings settings, MPI_Comm comm, const MeshSource &source)
{
  CoarseMesh mesh = make_coarse_mesh(settings, comm, source);
  check_zoom_factor(settings.method, mesh);
  Problem problem;
  collectively(comm,
               [&]
               {
                 problem = make_problem(settings, mesh.parts, mesh.variables, mesh.other_groups);
                 mesh.seams = find_seams(mesh, problem.boundary, settings.mesh.circles);
                 refuse_radial_seams(mesh, problem.boundary.periodic_place());
               });
  return {std::move(settings), std::move(mesh), std::move(problem)};
}
} // namespace bmz
