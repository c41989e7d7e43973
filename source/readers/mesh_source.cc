#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/box.h>
#include <bmz/mesh/case_outline.h>
#include <bmz/mesh/inner_lines.h>
#include <bmz/mesh/radius.h>
#include <bmz/mesh/size.h>
#include <bmz/readers/mesh_file.h>
#include <bmz/readers/mesh_source.h>
#include <bmz/readers/modflow.h>
#include <bmz/readers/openfoam.h>

namespace bmz
{
namespace
{
bool is_case(const Entry &file)
{
  return !file.text.empty() && (is_openfoam_case(file.text) || is_modflow_model(file.text));
}

Case read_case(const MeshRequest &request)
{
  const Entry &file = request.file;
  if (is_openfoam_case(file.text))
    return read_openfoam(file, request.dim, request.times);
  if (request.dim == 2)
    throw InputError(file.place + ": a MODFLOW model is three-dimensional, even with one layer, "
                                  "but Dimension is 2. Leave Dimension out.");
  return read_modflow(file, request.times);
}

Case read_on_first_rank(const MeshRequest &request, MPI_Comm comm)
{
  Case files;
  on_first_rank(comm, [&] { files = read_case(request); });
  share_outline(files, comm);
  if (this_rank(comm) > 0)
    files.read_whole = [request, n_cells = files.mesh.n_cells]
    {
      Case whole = read_case(request);
      if (whole.mesh.n_cells != n_cells)
        throw InputError(whole.mesh.name + ": the mesh has changed since the first rank read it.");
      return whole;
    };
  return files;
}
} // namespace

MeshInput read_mesh_input(Parameters &parameters, MPI_Comm comm)
{
  MeshRequest request;
  bool names_case = false;
  collectively(comm, [&] { request = parameters.mesh_request(); });
  on_first_rank(comm, [&] { names_case = is_case(request.file); });
  MeshInput input;
  if (anywhere(names_case, comm))
    input = read_on_first_rank(request, comm);
  else if (!request.file.text.empty())
    collectively(comm, [&] { input = read_mesh_file(request.file, request.dim); });
  parameters.mesh_facts = facts_of(input);
  return input;
}

MeshFacts facts_of(const MeshInput &input)
{
  if (const auto *plain = std::get_if<PlainMesh>(&input))
    return {plain->dim(), {}, false};
  if (const auto *files = std::get_if<Case>(&input))
    return {files->mesh.dim, files->flow ? files->flow->times : std::vector<double>(), true,
            files->flow && files->flow->is_stepwise};
  return {};
}

CoarseMesh make_coarse_mesh(const Settings &settings, MPI_Comm comm, MeshSource source)
{
  if (!source && settings.mesh.domain == MeshSettings::Domain::file)
    source = [&] { return read_mesh_file(settings.mesh.file, settings.dim); };
  if (!source || (!settings.mesh.active.text.empty() && settings.mesh.file.text.empty()))
    check_box_size(settings, comm);
  CoarseMesh mesh;
  collectively(comm,
               [&]
               {
                 mesh = source ? make_coarse_mesh(source(), settings.mesh.refinements)
                               : make_box(settings.dim, settings.mesh);
               });
  return complete_mesh(std::move(mesh), settings, comm);
}

CoarseMesh complete_mesh(CoarseMesh mesh, const Settings &settings, MPI_Comm comm)
{
  collectively(comm,
               [&]
               {
                 cut_inner_lines(mesh, settings);
                 set_coordinates(mesh, settings.mesh);
               });
  if (!mesh.is_box())
    check_size(mesh, settings, comm);
  return mesh;
}

PlainMesh make_plain_box(const Settings &settings)
{
  const CoarseMesh box = make_box(settings.dim, settings.mesh);
  PlainMesh plain;
  plain.name = "the box";
  plain.vertices = box.vertices;
  for (const CoarseCell &cell : box.cells)
  {
    // A PlainMesh goes around each square, where deal.II goes row by row.
    std::array<int, 8> corners = cell.vertices;
    const int n = shape_sizes[cell.shape].n_vertices;
    for (int first = 0; first < n && !reference_cell(cell.shape).simplex; first += 4)
      std::swap(corners[first + 2], corners[first + 3]);
    if (box.dim == 3)
      plain.solids.push_back(
          {corners, std::uint8_t(n), false, PlainCell::no_region, plain.solids.size()});
    else
      plain.cells.push_back({cell.shape,
                             {corners[0], corners[1], corners[2], corners[3]},
                             PlainCell::no_region,
                             plain.cells.size()});
  }
  for (const BoundaryFace &face : box.boundary)
  {
    const std::vector<int> corners = box.corners(face);
    const int part = box.part_sets[face.part_set][0];
    plain.part_names[part] = box.parts[part].name;
    if (box.dim == 3)
      plain.faces.push_back({corners, part});
    else
      plain.edges.push_back({{corners[0], corners[1]}, part});
  }
  return plain;
}
} // namespace bmz
