#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/gmsh.h>
#include <bmz/mesh/mesh_file.h>
#include <bmz/mesh/mesh_limits.h>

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
} // namespace

PlainMesh read_mesh_file(const Entry &file)
{
  const std::string content = read_file(file.text, file.place, limits::mesh_file_bytes);
  return (is_vtk(content, file.text) ? parse_vtk : parse_gmsh)(content, file.text);
}
} // namespace bmz
