#include <bmz/error.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>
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
} // namespace

PlainMesh read_mesh_file(const Entry &file, const int dim)
{
  const std::string content = read_file(file.text, file.place, limits::mesh_file_bytes);
  refuse_index(content, file.text);
  const bool vtk = is_vtk(content, file.text);
  PlainMesh mesh = vtk ? parse_vtk(content, file.text, dim) : parse_gmsh(content, file.text);
  mesh.may_stay_uncut = vtk;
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
} // namespace bmz
