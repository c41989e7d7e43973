#include <bmz/base/parallel.h>
#include <bmz/mesh/box.h>
#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/inner_lines.h>
#include <bmz/mesh/radius.h>
#include <bmz/mesh/size.h>
#include <bmz/readers/mesh_file.h>
#include <bmz/readers/mesh_source.h>

namespace bmz
{
CoarseMesh make_coarse_mesh(const Settings &settings, MPI_Comm comm, MeshSource source)
{
  if (!source && settings.mesh.domain == MeshSettings::Domain::file)
    source = [&] { return read_mesh_file(settings.mesh.file, settings.dim); };
  if (!source)
    check_box_size(settings, comm);
  CoarseMesh mesh;
  collectively(comm,
               [&]
               {
                 mesh = source ? make_coarse_mesh(source(), settings.mesh.refinements)
                               : make_box(settings.dim, settings.mesh);
                 cut_inner_lines(mesh, settings.boundary);
                 yield_to_circles(mesh, settings.mesh.circles);
                 set_coordinates(mesh, settings.mesh);
               });
  if (source)
    check_size(mesh, settings, comm);
  return mesh;
}
} // namespace bmz
