#include <bmz/base/bytes.h>
#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/input/text.h>
#include <bmz/output/names.h>
#include <bmz/output/vtk.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace bmz
{
namespace
{
constexpr ByShape<std::uint8_t> vtk_types = {{{5, 9, 12, 3, 10}}};
constexpr std::uint8_t vtk_polygon = 7, vtk_polyhedron = 42;

constexpr std::string_view byte_order =
    __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";

/// ParaView takes a file's time from TimeValue, and VisIt from TIME.
std::string time_field(const double time)
{
  std::string text = "<FieldData>";
  for (const char *name : {"TIME", "TimeValue"})
    text += fmt::format(R"(<DataArray type="Float64" Name="{}" NumberOfTuples="1" )"
                        R"(format="ascii">{}</DataArray>)",
                        name, time);
  return text + "</FieldData>\n";
}

std::string opening(const std::string_view type)
{
  return fmt::format("{}<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
                     "header_type=\"UInt64\">\n",
                     files::series.opening, type, byte_order);
}

std::string base64(const std::string_view bytes)
{
  using namespace boost::archive::iterators;
  using Digits = base64_from_binary<transform_width<const char *, 6, 8>>;
  // Three bytes make four digits, and the last four are padded.
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  std::copy(Digits(bytes.data()), Digits(bytes.data() + bytes.size()), text.begin());
  return text;
}

/// VTK's binary form: the number of bytes, then the bytes, as one run of base 64.
void append_array(const TextSink &append, const std::string_view attributes, std::string_view bytes)
{
  // Pieces whose sizes divide by 3 can be encoded one by one. The first is the count and one byte.
  constexpr std::size_t block = 3 << 16;
  std::string head(bytes_of(std::array<std::uint64_t, 1>{bytes.size()}));
  head += bytes.substr(0, 1);
  append(fmt::format("<DataArray {} format=\"binary\">{}", attributes, base64(head)));
  for (std::size_t i = 1; i < bytes.size(); i += block)
    append(base64(bytes.substr(i, block)));
  append("</DataArray>\n");
}

void append_distinct_points(const IndexLists::List polyhedron, std::vector<std::int32_t> &points)
{
  const auto first = static_cast<std::ptrdiff_t>(points.size());
  for (const int *face = polyhedron.begin() + 1; face != polyhedron.end(); face += *face + 1)
    points.insert(points.end(), face + 1, face + 1 + *face);
  std::sort(points.begin() + first, points.end());
  points.erase(std::unique(points.begin() + first, points.end()), points.end());
}

void append_cells(const TextSink &append, const FieldPiece &piece)
{
  std::vector<std::int32_t> connectivity(piece.cell_points.begin(), piece.cell_points.end());
  std::vector<std::int64_t> offsets;
  std::vector<std::uint8_t> types;
  offsets.reserve(piece.shapes.size());
  types.reserve(piece.shapes.size());
  std::int64_t end = 0;
  for (const Shape shape : piece.shapes)
  {
    const int n_vertices = reference_cell(shape).n_vertices();
    // VTK goes around each square, where deal.II goes row by row.
    for (int i = 0; i + 3 < n_vertices; i += 4)
      std::swap(connectivity[end + i + 2], connectivity[end + i + 3]);
    end += n_vertices;
    offsets.push_back(end);
    types.push_back(vtk_types[shape]);
  }
  const auto close_cell = [&](const std::uint8_t type)
  {
    offsets.push_back(static_cast<std::int64_t>(connectivity.size()));
    types.push_back(type);
  };
  for (int k = 0; k < piece.polygons.size(); ++k)
  {
    connectivity.insert(connectivity.end(), piece.polygons[k].begin(), piece.polygons[k].end());
    close_cell(vtk_polygon);
  }
  // Cells without a list of faces have −1 for its end.
  std::vector<std::int64_t> face_ends(types.size(), -1);
  for (int k = 0; k < piece.polyhedra.size(); ++k)
  {
    append_distinct_points(piece.polyhedra[k], connectivity);
    close_cell(vtk_polyhedron);
    face_ends.push_back(piece.polyhedra.starts[k + 1]);
  }
  append_array(append, R"(type="Int32" Name="connectivity")", bytes_of(connectivity));
  append_array(append, R"(type="Int64" Name="offsets")", bytes_of(offsets));
  append_array(append, R"(type="UInt8" Name="types")", bytes_of(types));
  if (piece.polyhedra.size() == 0)
    return;
  append_array(append, R"(type="Int32" Name="faces")", bytes_of(piece.polyhedra.items));
  append_array(append, R"(type="Int64" Name="faceoffsets")", bytes_of(face_ends));
}

constexpr std::string_view point_attributes = R"(type="Float64" NumberOfComponents="3")";
constexpr std::string_view value_attributes = R"(type="Float64" Name="u")";

std::string attributes_of(const FieldPiece::CellArray &array)
{
  return fmt::format(R"(type="Float64" Name="{}" NumberOfComponents="{}")", array.name,
                     array.n_components);
}

/// The first species is also u, unless another has that name.
const std::vector<double> &values_called_u(const FieldPiece &piece)
{
  for (const auto &[name, values] : piece.species)
    if (name == "u")
      return values;
  return piece.values;
}

std::string pvtu_text(const FieldPiece &piece, const std::uint64_t step, const double time,
                      const std::vector<int> &has_cells)
{
  std::string species;
  for (const auto &[name, values] : piece.species)
    species += name == "u" ? "" : fmt::format("<PDataArray {}/>", attributes_of({name, 1, {}}));
  std::string text = opening("PUnstructuredGrid") +
                     fmt::format("<PUnstructuredGrid GhostLevel=\"0\">\n{}"
                                 "<PPointData Scalars=\"u\"><PDataArray {}/>{}</PPointData>\n"
                                 "<PPoints><PDataArray {}/></PPoints>\n",
                                 time_field(time), value_attributes, species, point_attributes);
  std::string arrays;
  for (const FieldPiece::CellArray &array : piece.cell_arrays)
    arrays += fmt::format("<PDataArray {}/>", attributes_of(array));
  if (!arrays.empty())
    text += fmt::format("<PCellData>{}</PCellData>\n", arrays);
  for (std::size_t rank = 0; rank < has_cells.size(); ++rank)
    if (has_cells[rank] != 0)
      text += fmt::format("<Piece Source=\"{}\"/>\n", files::field_piece(step, int(rank)));
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

constexpr std::string_view entry_opening = "<DataSet timestep=\"";

std::optional<double> time_of_entry(std::string_view line)
{
  if (line.substr(0, entry_opening.size()) != entry_opening)
    return std::nullopt;
  line.remove_prefix(entry_opening.size());
  return to_number(line.substr(0, line.find('"')));
}
} // namespace

void format_vtu(const FieldPiece &piece, const double time, const TextSink &append)
{
  append(opening("UnstructuredGrid"));
  append(fmt::format(
      "<UnstructuredGrid>\n{}<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
      time_field(time), piece.points.size(), piece.n_cells()));
  append_array(append, point_attributes, bytes_of(piece.points));
  append("</Points>\n<Cells>\n");
  append_cells(append, piece);
  append("</Cells>\n<PointData Scalars=\"u\">\n");
  append_array(append, value_attributes, bytes_of(values_called_u(piece)));
  for (const auto &[name, values] : piece.species)
    if (name != "u")
      append_array(append, attributes_of({name, 1, {}}), bytes_of(values));
  append("</PointData>\n");
  if (!piece.cell_arrays.empty())
  {
    append("<CellData>\n");
    for (const FieldPiece::CellArray &array : piece.cell_arrays)
      append_array(append, attributes_of(array), bytes_of(array.values));
    append("</CellData>\n");
  }
  append("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

void write_vtu(const std::filesystem::path &path, const FieldPiece &piece, const double time)
{
  AtomicFile file(path);
  format_vtu(piece, time, [&file](const std::string_view text) { file.append(text); });
  file.commit();
}

FieldSeries::FieldSeries(std::filesystem::path directory, MPI_Comm comm)
    : directory(std::move(directory)), comm(comm)
{
}

void FieldSeries::resume(const double time)
{
  on_first_rank(comm,
                [&]
                {
                  std::ifstream list(directory / files::series.name);
                  if (!list)
                    return;
                  for (std::string line; std::getline(list, line);)
                    if (const auto entry_time = time_of_entry(line);
                        entry_time && *entry_time <= time)
                    {
                      entries += line + '\n';
                      last_time = *entry_time;
                    }
                  write_list();
                });
  last_time = maximum(last_time, comm);
}

void FieldSeries::add(const FieldPiece &piece, const std::uint64_t step, const double time)
{
  const bool in_pieces = n_ranks(comm) > 1;
  const std::string name = files::field(step, in_pieces);
  const int has_cells = piece.n_cells() == 0 ? 0 : 1;
  const std::string piece_name = in_pieces ? files::field_piece(step, this_rank(comm)) : name;
  collectively(comm,
               [&]
               {
                 if (has_cells != 0)
                   write_vtu(directory / piece_name, piece, time);
               });

  const std::vector<int> all_have_cells = gather(has_cells, comm);
  on_first_rank(comm,
                [&]
                {
                  if (in_pieces)
                    write_file(directory / name, pvtu_text(piece, step, time, all_have_cells));
                  entries += fmt::format("{}{}\" file=\"{}\"/>\n", entry_opening, time, name);
                  write_list();
                });
  last_time = time;
}

void FieldSeries::write_list() const
{
  write_file(directory / files::series.name,
             opening("Collection") + "<Collection>\n" + entries + "</Collection>\n</VTKFile>\n");
}
} // namespace bmz
