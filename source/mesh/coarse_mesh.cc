#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/box.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/gmsh.h>
#include <bmz/mesh/size.h>

#include "digest.h"

namespace bmz
{
CoarseMesh make_coarse_mesh(const Settings &settings)
{
  const bool from_file = settings.mesh.domain == MeshSettings::Domain::file;
  if (from_file && settings.dim != 2)
    throw InputError(settings.mesh.file.place + ": mesh files need Dimension = 2.");
  CoarseMesh mesh = from_file
                        ? make_coarse_mesh(read_gmsh(settings.mesh.file), settings.mesh.refinements)
                        : make_box(settings.dim, settings.mesh);
  match_circles(mesh, settings.mesh.circles);
  return mesh;
}

CoarseMesh make_coarse_mesh(const Settings &settings, MPI_Comm comm)
{
  const bool from_file = settings.mesh.domain == MeshSettings::Domain::file;
  if (!from_file)
    check_box_size(settings, comm);
  CoarseMesh mesh;
  collectively(comm, [&] { mesh = make_coarse_mesh(settings); });
  if (from_file)
    check_size(mesh, settings, comm);
  return mesh;
}

std::uint64_t checksum(const CoarseMesh &mesh)
{
  Digest digest;
  digest.add(mesh.refinements);
  digest.add(mesh.data_checksum);
  digest.add_all(mesh.vertices);
  for (const CoarseCell &cell : mesh.cells)
    digest.add(cell.vertices);
  digest.add_all(mesh.boundary);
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
