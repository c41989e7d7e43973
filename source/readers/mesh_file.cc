#include <bmz/error.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>
#include <bmz/mesh/plain_faces.h>
#include <bmz/readers/gmsh.h>
#include <bmz/readers/mesh_file.h>

#include <fmt/core.h>

#include <filesystem>

namespace bmz
{
namespace
{
bool is_vtk(const std::string_view content, const std::string &path)
{
  const std::string start = lower_case(content.substr(0, 1000));
  if (start.find("$meshformat") != std::string::npos)
    return false;
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  return start.find("<vtkfile") != std::string::npos ||
         start.find("# vtk datafile") != std::string::npos || starts_with(extension, ".vt") ||
         starts_with(extension, ".pvt");
}

void refuse_index(const std::string_view content, const std::string &path)
{
  if (content.substr(0, 1000).find("\"file-series-version\"") != std::string_view::npos)
    throw InputError(path + ": this is the index of a series of VTK files, which is not read. For "
                            "a flow that changes, name the OpenFOAM case's folder and set "
                            "Flow/Times = all. For one time, name its .vtu file.");
}

PlainMesh read_plain_mesh(const Entry &file, const int dim, bool &vtk)
{
  const std::string content = read_file(file.text, file.place, limits::mesh_file_bytes);
  refuse_index(content, file.text);
  vtk = is_vtk(content, file.text);
  PlainMesh mesh = vtk ? parse_vtk(content, file.text, dim) : parse_gmsh(content, file.text);
  if (dim == 2 && mesh.dim() == 3)
    throw InputError(
        fmt::format("{}: the mesh is three-dimensional{}, but Dimension is 2. Set Dimension = 3.",
                    file.text, vtk ? " and more than one cell thick" : ""));
  if (dim == 3 && mesh.dim() == 2)
    throw InputError(fmt::format(
        "{}: the file holds no cells with a volume, but Dimension is 3. Set Dimension = 2{}.",
        file.text,
        vtk ? ""
            : ", or mesh with `gmsh -3`. If there are physical surfaces, add a Physical Volume: "
              "Gmsh then saves only physical groups"));
  return mesh;
}

/// Whether the elements would lose less of the mesh than its uncut cells would.
bool suits_elements(const PlainMesh &plain)
{
  return plain.uncut.empty() || !plain.middle_nodes.empty();
}
} // namespace

PlainMesh read_mesh_file(const Entry &file, const int dim)
{
  bool vtk = false;
  return read_plain_mesh(file, dim, vtk);
}

std::variant<CoarseMesh, FaceMesh> read_mesh(const Entry &file, const int dim, const CellWish wish,
                                             const Active &active)
{
  bool vtk = false;
  PlainMesh plain = read_plain_mesh(file, dim, vtk);
  if (active)
    keep_active_cells(active, plain);
  if (!vtk || wish == CellWish::elements)
    return make_coarse_mesh(plain);
  if (suits_elements(plain))
    try
    {
      return make_coarse_mesh(plain);
    }
    catch (const InputError &)
    {
      // Hanging nodes and twisted cells do no harm to faces. Any other fault is found again.
      return make_face_mesh(plain);
    }
  return make_face_mesh(plain);
}
} // namespace bmz
