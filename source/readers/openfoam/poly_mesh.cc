#include "poly_mesh.h"

#include "dictionary.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <set>

namespace bmz::foam
{
namespace
{
int whole_number(const Scanner &in, const Item &patch, const char *const key)
{
  const Item *const item = patch.find(key);
  const double value = item != nullptr && item->numbers.size() == 1 ? item->numbers[0] : -1;
  if (!(value >= 0 && value <= INT_MAX && value == std::floor(value)))
    fail(in.path, fmt::format("the patch '{}' needs a whole number as its {}", patch.key, key));
  return static_cast<int>(value);
}

void check_range(const Scanner &in, const std::vector<int> &indices, const std::size_t size,
                 const char *const what)
{
  for (const int index : indices)
    if (index < 0 || static_cast<std::size_t>(index) >= size)
      fail(in.path, fmt::format("it names the {} {}, but there can be only {} of them. Do the "
                                "mesh's files belong together?",
                                what, index, size));
}

void read_points(Scanner &in, PolyMesh &mesh)
{
  std::vector<double> numbers;
  in.read_scalars(numbers, 3);
  mesh.points.resize(numbers.size() / 3);
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    if (!(std::abs(numbers[i]) < 1e50))
      fail(in.path, fmt::format("the point {} has the coordinate {}", i / 3, numbers[i]));
    mesh.points[i / 3][i % 3] = numbers[i];
  }
}

void read_faces(Scanner &in, PolyMesh &mesh)
{
  IndexLists &faces = mesh.faces;
  if (in.header.kind == "faceCompactList")
  {
    faces.starts.clear();
    in.read_labels(faces.starts);
    in.read_labels(faces.items);
    if (faces.starts.empty())
      faces.starts = {0};
    if (faces.starts[0] != 0 || !std::is_sorted(faces.starts.begin(), faces.starts.end()) ||
        faces.starts.back() != static_cast<int>(faces.items.size()))
      fail(in.path, "the faces' offsets do not fit the list of their points");
  }
  else
  {
    const int size = in.peek() == '(' ? -1 : static_cast<int>(in.count());
    in.expect('(');
    for (; !in.accept(')'); faces.close())
      in.read_labels(faces.items);
    if (size >= 0 && faces.size() != size)
      in.fail(fmt::format("the list announces {} faces, but has {}", size, faces.size()));
  }
  for (int f = 0; f < faces.size(); ++f)
    if (faces[f].size() < 3)
      fail(in.path, fmt::format("the face {} has only {} points", f, faces[f].size()));
  check_range(in, faces.items, mesh.points.size(), "point");
}

void read_cells(Scanner &in, PolyMesh &mesh, const bool are_owners)
{
  std::vector<int> &cells = are_owners ? mesh.owners : mesh.neighbors;
  const std::size_t n_faces = mesh.n_faces();
  in.most_repeats = n_faces;
  in.read_labels(cells);
  if (are_owners ? cells.size() != n_faces : cells.size() > n_faces)
    fail(in.path,
         fmt::format("it has {} entries, but the mesh has {} faces", cells.size(), n_faces));
  // Old files give the boundary faces the neighbor -1.
  while (!are_owners && !cells.empty() && cells.back() == -1)
    cells.pop_back();
  check_range(in, cells, n_faces, "cell");
  for (const int cell : cells)
    mesh.n_cells = std::max(mesh.n_cells, cell + 1);
}

void read_boundary(Scanner &in, PolyMesh &mesh)
{
  mesh.path = in.path;
  mesh.patches = read_patches(in);
  long next = mesh.n_inner_faces();
  for (const Patch &patch : mesh.patches)
  {
    if (patch.start != next)
      fail(in.path, fmt::format("the patch '{}' starts at the face {}, but {} faces come before it",
                                patch.name, patch.start, next));
    next += patch.size;
  }
  if (next != mesh.n_faces())
    fail(in.path,
         fmt::format("the patches end after {} faces, but the mesh has {}", next, mesh.n_faces()));
}

void read_zones(Scanner &in, PolyMesh &mesh)
{
  in.most_repeats = mesh.n_cells;
  const bool is_list = is_digit(in.peek()) || in.peek() == '(';
  for (const Item &item : (is_list ? read_dictionaries(in) : read_dictionary(in)).items)
  {
    const Item *const labels = item.find("cellLabels");
    if (labels == nullptr)
      fail(in.path, fmt::format("the zone '{}' has no cellLabels", item.key));
    std::vector<double> cells = labels->numbers;
    // Without the tag List<label>, the list's size is one of the numbers.
    if (labels->words.empty() && !cells.empty() && cells[0] + 1 == cells.size())
      cells.erase(cells.begin());
    for (const double cell : cells)
      if (!(cell >= 0 && cell < mesh.n_cells))
        fail(in.path, fmt::format("the zone '{}' has the cell {}, but the mesh has {} cells",
                                  item.key, cell, mesh.n_cells));
    mesh.zones.push_back({std::string(unquote(item.key)), {cells.begin(), cells.end()}});
  }
}

/// The area vectors of a closed surface add up to zero, wherever its points lie.
void check_cells_close(const PolyMesh &mesh)
{
  std::vector<Point> gaps(mesh.n_cells);
  std::vector<double> surfaces(mesh.n_cells);
  for (int f = 0; f < mesh.n_faces(); ++f)
  {
    const Point area = face_area(mesh, f);
    const double size = length(area);
    gaps[mesh.owners[f]] = sum(gaps[mesh.owners[f]], area);
    surfaces[mesh.owners[f]] += size;
    if (f < mesh.n_inner_faces())
    {
      gaps[mesh.neighbors[f]] = difference(gaps[mesh.neighbors[f]], area);
      surfaces[mesh.neighbors[f]] += size;
    }
  }
  for (int c = 0; c < mesh.n_cells; ++c)
    if (!(length(gaps[c]) < 1e-6 * surfaces[c]))
      fail(std::filesystem::path(mesh.path).parent_path(),
           fmt::format("the faces of the cell {} do not close. The files faces, owner and "
                       "neighbour do not fit each other: run checkMesh",
                       c));
}

void refuse_motion(const Storage &storage)
{
  for (const Time &time : storage.times)
  {
    if (time.value < storage.taken[0].value || time.value > storage.taken.back().value)
      continue;
    const std::string points = time.name + "/polyMesh/points", flux = time.name + "/meshPhi";
    // A whole mesh at the first time is one that a mesher has left there.
    const bool is_new_start =
        time.value == storage.taken[0].value && storage.has(time.name + "/polyMesh/faces");
    if (storage.has(flux) || (storage.has(points) && !is_new_start))
      fail(storage.path_of(storage.has(flux) ? flux : points),
           "the case has a moving or changing mesh, which bmz cannot follow");
  }
}
} // namespace

Point face_area(const FaceTopology &mesh, const int face)
{
  const IndexLists::List corners = mesh.faces[face];
  const Point &first = mesh.points[corners[0]];
  Point area{};
  for (int k = 2; k < corners.size(); ++k)
    area = sum(area, cross(difference(mesh.points[corners[k - 1]], first),
                           difference(mesh.points[corners[k]], first)));
  return scaled(area, 0.5);
}

std::vector<Patch> read_patches(Scanner &in)
{
  std::vector<Patch> patches;
  std::set<std::string> names;
  for (const Item &item : read_dictionaries(in).items)
  {
    Patch &patch = patches.emplace_back();
    patch.name = unquote(item.key);
    patch.type = item.word("type");
    patch.start = whole_number(in, item, "startFace");
    patch.size = whole_number(in, item, "nFaces");
    if (const Item *const groups = item.find("inGroups"))
      patch.groups = groups->words;
    patch.groups.push_back(patch.type);
    if (starts_with(patch.type, "processor"))
      patch.other_rank = whole_number(in, item, "neighbProcNo");
    patch.cyclic = item.word(patch.is_cyclic() ? "neighbourPatch" : "referPatch");

    if (patch.type.empty() || !names.insert(patch.name).second)
      fail(in.path, fmt::format("the patch '{}' {}", patch.name,
                                patch.type.empty() ? "has no type" : "comes twice"));
    if ((starts_with(patch.type, "cyclic") && !patch.is_cyclic()) || patch.type == "overset" ||
        starts_with(patch.type, "nonConformal") || ends_with(lower_case(patch.type), "ggi"))
      fail(in.path, fmt::format("the patch '{}' is of the type {}, which bmz cannot read. Only "
                                "patches whose faces match one by one can be coupled",
                                patch.name, patch.type));
  }
  return patches;
}

std::vector<PolyMesh> read_poly_meshes(const Storage &storage)
{
  refuse_motion(storage);
  std::vector<PolyMesh> meshes;
  storage.read(mesh_folder(storage, "points") + "points",
               [&](std::size_t, Scanner &in) { read_points(in, meshes.emplace_back()); });
  const std::string folder = mesh_folder(storage, "faces");
  const auto read = [&](const char *const file, const auto &reader) {
    storage.read(folder + file, [&](const std::size_t k, Scanner &in) { reader(in, meshes[k]); });
  };
  read("faces", read_faces);
  read("owner", [](Scanner &in, PolyMesh &mesh) { read_cells(in, mesh, true); });
  read("neighbour", [](Scanner &in, PolyMesh &mesh) { read_cells(in, mesh, false); });
  read("boundary", read_boundary);
  for (const PolyMesh &mesh : meshes)
    check_cells_close(mesh);
  if (storage.has(folder + "cellZones"))
    read("cellZones", read_zones);
  if (meshes.size() > 1 && storage.has(folder + "cellProcAddressing"))
    read("cellProcAddressing",
         [](Scanner &in, PolyMesh &mesh) { in.read_labels(mesh.whole_cells); });
  return meshes;
}
} // namespace bmz::foam
