// The layouts of .vtu, .vtp, .pvtu and .pvtp files.

#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include "numbers.h"
#include "xml_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz::vtk
{
namespace
{
namespace fs = std::filesystem;

Lists read_lists(const XmlFile &file, const pugi::xml_node parent, const char *const entries,
                 const char *const ends, const std::optional<double> n_lists)
{
  Lists lists;
  lists.ends = file.indices(parent, ends, n_lists);
  lists.entries =
      file.indices(parent, entries, lists.ends.empty() ? 0 : std::max(lists.ends.back(), 0));
  lists.check(fmt::format("{}: the array '{}'", file.path, ends));
  return lists;
}

/// For each of the @p n cells, its faces in the form of Dataset::cells.
Lists read_faces(const XmlFile &file, const pugi::xml_node cells, const std::size_t n)
{
  Lists streams;
  if (cells.find_child_by_attribute("Name", "faces"))
  {
    // The layout before VTK 9.4, where other cells have the offset -1.
    streams = {file.indices(cells, "faces"), file.indices(cells, "faceoffsets", n)};
    for (std::size_t c = 0; c < n; ++c)
      if (streams.ends[c] < 0)
        streams.ends[c] = c == 0 ? 0 : streams.ends[c - 1];
    streams.check(file.path + ": the array 'faceoffsets'");
    return streams;
  }
  const Lists faces = read_lists(file, cells, "face_connectivity", "face_offsets", {});
  const Lists solids = read_lists(file, cells, "polyhedron_to_faces", "polyhedron_offsets", n);
  for (std::size_t c = 0; c < n; ++c)
  {
    streams.entries.push_back(static_cast<int>(solids[c].size()));
    for (const int f : solids[c])
    {
      if (f < 0 || std::size_t(f) >= faces.size())
        fail(file.path,
             fmt::format("cell {} uses face {}, but there are {} faces", c, f, faces.size()));
      file.allowance.spend(double(faces[f].size()), file.path);
      streams.entries.push_back(static_cast<int>(faces[f].size()));
      streams.entries.insert(streams.entries.end(), faces[f].begin(), faces[f].end());
    }
    streams.ends.push_back(static_cast<int>(streams.entries.size()));
  }
  return streams;
}

void read_cells(const XmlFile &file, const pugi::xml_node piece, Dataset &data)
{
  const std::size_t n = file.count(piece, "NumberOfCells");
  const pugi::xml_node cells = piece.child("Cells");
  data.cells = read_lists(file, cells, "connectivity", "offsets", n);
  data.types = file.indices(cells, "types", n);
  if (std::count(data.types.begin(), data.types.end(), type::polyhedron) == 0)
    return;
  const Lists faces = read_faces(file, cells, n);
  Lists mixed;
  for (std::size_t c = 0; c < n; ++c)
    mixed.add(data.types[c] == type::polyhedron ? faces[c] : data.cells[c]);
  data.cells = std::move(mixed);
}

void read_surface_cells(const XmlFile &file, const pugi::xml_node piece, Dataset &data)
{
  for (const auto &[name, kind] : {std::pair{"Verts", type::poly_vertex},
                                   {"Lines", type::poly_line},
                                   {"Polys", type::polygon},
                                   {"Strips", type::strip}})
    data.add_cells(read_lists(file, piece.child(name), "connectivity", "offsets",
                              file.count(piece, (std::string("NumberOf") + name).c_str(), 0)),
                   kind);
}

std::vector<MeshData> read_arrays(const XmlFile &file, const pugi::xml_node parent,
                                  const std::size_t n, std::set<std::string> &skipped)
{
  std::vector<MeshData> arrays;
  for (const pugi::xml_node array : parent.children())
    if (const std::string kind = array.attribute("type").value(); kind == "String" || kind == "Bit")
      skipped.insert(array.attribute("Name").value());
    else if (array.name() == std::string_view("DataArray"))
    {
      const std::size_t width =
          std::min(file.count(array, "NumberOfComponents", 1), limits::vtk_components + 1);
      add_array({array.attribute("Name").value(),
                 static_cast<int>(width),
                 file.numbers<double>(array, double(n) * double(width)),
                 {}},
                arrays, file.path);
    }
  return arrays;
}

Dataset read_piece(const XmlFile &file, const pugi::xml_node piece)
{
  Dataset data;
  const std::size_t n_points = file.count(piece, "NumberOfPoints");
  const pugi::xml_node points = piece.child("Points").child("DataArray");
  if (n_points > 0 && (!points || file.count(points, "NumberOfComponents", 3) != 3))
    fail(file.path, "a piece lacks its Points, with three components");
  const std::optional<NumberType> kind = number_type(points.attribute("type").value());
  data.set_points(file.numbers<double>(points, 3 * double(n_points)), kind && kind->is_single(),
                  lower_case(points.attribute("format").as_string("ascii")) == "ascii");
  data.is_surface = file.type() == "PolyData";
  (data.is_surface ? read_surface_cells : read_cells)(file, piece, data);
  data.point_data = read_arrays(file, piece.child("PointData"), n_points, data.skipped_arrays);
  data.cell_data =
      read_arrays(file, piece.child("CellData"), data.cells.size(), data.skipped_arrays);
  data.check(file.path);
  return data;
}

Dataset read_pieces(const XmlFile &file)
{
  if (file.type() != "UnstructuredGrid" && file.type() != "PolyData")
  {
    const pugi::xml_attribute listed =
        file.body()
            .find_node([](const pugi::xml_node node) { return bool(node.attribute("file")); })
            .attribute("file");
    fail(file.path, listed ? "the file is a list of other files. Name one of those, such as " +
                                 in_quotes(listed.value())
                           : fmt::format("the file's type is {}, not UnstructuredGrid or PolyData. "
                                         "ParaView's filter Clean to Grid converts it",
                                         shown(file.type())));
  }
  Dataset data;
  for (const pugi::xml_node piece : file.body().children("Piece"))
    data.append(read_piece(file, piece), file.allowance, file.path);
  for (const pugi::xml_node array : file.body().child("FieldData").children())
    if (const pugi::xml_attribute name = array.attribute("Name"))
      data.skipped_arrays.insert(name.value());
  return data;
}
} // namespace

Dataset parse_xml(const std::string_view content, const std::string &path, Allowance &allowance)
{
  const XmlFile file(content, path, allowance);
  if (file.type() != "PUnstructuredGrid" && file.type() != "PPolyData")
    return read_pieces(file);

  Dataset data;
  std::set<fs::path> seen;
  for (const pugi::xml_node piece : file.body().children("Piece"))
  {
    // VTK names no file for a rank without cells.
    const std::string_view name = piece.attribute("Source").value();
    if (name.empty())
      continue;
    const std::string source = locate_file(name, {fs::path(path).parent_path()});
    std::error_code error;
    if (fs::is_fifo(source, error))
      fail(path, fmt::format("the piece {} is a pipe, not a file", in_quotes(name)));
    const std::string bytes = read_file(source, path, limits::mesh_file_bytes);
    if (!seen.insert(fs::canonical(source, error)).second)
      fail(path, fmt::format("the piece {} is listed twice", in_quotes(name)));
    allowance.add_file(bytes.size());
    data.append(read_pieces(XmlFile(bytes, source, allowance)), allowance, source);
  }
  return data;
}
} // namespace bmz::vtk
