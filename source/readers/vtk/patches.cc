#include "patches.h"

#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include "cell_types.h"
#include "point_index.h"
#include <bmz/mesh/omissions.h>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

namespace bmz::vtk
{
namespace
{
namespace fs = std::filesystem;

/// OpenFOAM writes text with six digits.
constexpr double least_precision = 2e-5;

std::vector<fs::path> entries_of(const fs::path &folder)
{
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
       !error && entry != fs::directory_iterator(); entry.increment(error))
    if (!starts_with(entry->path().filename().string(), "."))
      paths.push_back(folder / entry->path().filename());
  return paths;
}

/// The files by the names of their patches.
std::map<std::string, fs::path> find_patches(const fs::path &mesh_file)
{
  std::map<std::string, fs::path> patches;
  const auto offer = [&](const std::string &name, const fs::path &file)
  {
    if (std::error_code error;
        fs::is_regular_file(file, error) && !starts_with(name, "procBoundary"))
      patches.emplace(name, file);
  };
  for (const fs::path &file : entries_of(mesh_file.parent_path() / "boundary"))
    if (file.extension() == ".vtp" && mesh_file.extension() == ".vtu")
      offer(file.stem().string(), file);

  const std::string name = mesh_file.filename().string();
  if (const std::size_t time = name.rfind('_');
      time != std::string::npos && ends_with(name, ".vtk"))
    for (const fs::path &folder : entries_of(mesh_file.parent_path()))
      if (const std::string patch = folder.filename().string(); patch != "allPatches")
        offer(patch, folder / (patch + name.substr(time)));
  return patches;
}

/// Gives the last side of @p mesh the values and the normal of the @p cell of a @p patch.
void take_side_values(const Dataset &patch, const std::size_t cell, PlainMesh &mesh)
{
  const auto append = [&](const double *const values, MeshData &array)
  {
    array.values.resize((mesh.n_sides() - 1) * array.n_components, std::nan(""));
    array.values.insert(array.values.end(), values, values + array.n_components);
  };
  if (cell_type(patch.types[cell]).dim == 2)
    append(area_vector(patch.points, patch.cells[cell]).data(), mesh.side_normals);
  for (const MeshData &array : patch.cell_data)
    for (MeshData &known : mesh.side_data)
      if (known.name == array.name && known.n_components == array.n_components &&
          array.fault.empty())
        append(&array.values[cell * array.n_components], known);
}

/// foamToVTK gives a point the mean of all faces around it, those of a wedge's sides too. So a
/// vector that is zero all over a patch is set to zero at its points.
void stop_at_walls(PlainMesh &mesh)
{
  const auto part_of = [&](const std::size_t side)
  { return mesh.dim() == 2 ? mesh.edges[side].part : mesh.faces[side].part; };
  for (const MeshData &on_sides : mesh.side_data)
    for (MeshData &on_points : mesh.node_data)
    {
      if (on_points.name != on_sides.name || on_points.n_components != 3 ||
          on_sides.n_components != 3)
        continue;
      std::set<int> moving;
      for (std::size_t i = 0; i < on_sides.values.size(); ++i)
        if (on_sides.values[i] != 0)
          moving.insert(part_of(i / 3));
      const auto stop = [&](const auto &sides)
      {
        for (const auto &side : sides)
          for (const std::size_t p : side.vertices)
            std::fill_n(&on_points.values[3 * p], moving.count(side.part) > 0 ? 0 : 3, 0.0);
      };
      stop(mesh.edges);
      stop(mesh.faces);
    }
}

/// Makes room for a patch's values of the arrays that the mesh has.
void declare_side_data(PlainMesh &mesh)
{
  std::set<std::string> names;
  for (const std::vector<MeshData> *all : {&mesh.cell_data, &mesh.node_data})
    for (const MeshData &array : *all)
      if (names.insert(array.name).second)
        mesh.side_data.push_back({array.name, array.n_components, {}, {}});
}
} // namespace

bool has_patches(const std::string &path)
{
  return !find_patches(path).empty();
}

void add_patches(const std::string &path, const Footprint &footprint, const FaceCenters &centers,
                 Allowance &allowance, PlainMesh &mesh)
{
  const std::map<std::string, fs::path> patches = find_patches(path);
  if (patches.empty())
    return;
  const PointIndex index(footprint.points, footprint.reach);
  double size = 0;
  for (const Point &p : footprint.points)
    size = std::max(size, length(p));

  int part = 0;
  for (const PlainEdge &edge : mesh.edges)
    part = std::max(part, edge.part);
  for (const PlainFace &face : mesh.faces)
    part = std::max(part, face.part);
  declare_side_data(mesh);
  std::set<std::string> unused;
  for (const auto &[name, file] : patches)
  {
    const Dataset patch =
        parse(read_file(file.string(), path, limits::mesh_file_bytes), file.string(), allowance);
    const std::size_t n_before = mesh.edges.size() + mesh.faces.size();
    std::vector<int> corners;
    for (std::size_t c = 0; c < patch.cells.size(); ++c)
    {
      corners.clear();
      for_each_point(patch, c, [&](const int p) { corners.push_back(p); });
      for (int &corner : corners)
      {
        const Point &p = patch.points[corner];
        const std::optional<int> found = index.nearest(footprint.seen(p), least_precision * size);
        if (!found)
          fail(file.string(), fmt::format("the patch has the point {}, but the mesh {} has none "
                                          "there. Export both again, or remove the patch",
                                          describe(p, 3), in_quotes(path)));
        corner = footprint.merged[*found];
      }
      std::sort(corners.begin(), corners.end());
      if (footprint.is_solid)
        mesh.faces.push_back(make_face(corners, part + 1, centers));
      // The front and the back of a mesh that is one cell thick have more.
      else if (std::unique(corners.begin(), corners.end()) == corners.begin() + 2)
        mesh.edges.push_back({{corners[0], corners[1]}, part + 1});
      else
        continue;
      take_side_values(patch, c, mesh);
    }
    if (mesh.edges.size() + mesh.faces.size() > n_before)
      mesh.part_names[++part] = name;
    else
      unused.insert(name);
  }
  const auto is_empty = [](const MeshData &array) { return array.values.empty(); };
  mesh.side_data.erase(std::remove_if(mesh.side_data.begin(), mesh.side_data.end(), is_empty),
                       mesh.side_data.end());
  for (MeshData &array : mesh.side_data)
    array.values.resize(mesh.n_sides() * array.n_components, std::nan(""));
  mesh.side_normals.values.resize(3 * mesh.n_sides(), std::nan(""));
  stop_at_walls(mesh);
  note_names("These patches are left out, as they are empty, or the front and back of a 2D mesh",
             unused, mesh.notes);
}
} // namespace bmz::vtk
