#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <set>
#include <string_view>

namespace bmz::vtk
{
/// Throws the InputError "place: cause."
[[noreturn]] void fail(const std::string &place, const std::string &cause);

/// Keeps what files announce within the stated limits and the memory, before any of it is unpacked.
class Allowance
{
public:
  Allowance();
  void add_file(std::size_t bytes) { file_bytes += double(bytes); }
  /// Throws InputError. As a double, a product of counts cannot overflow.
  void spend(double numbers, const std::string &place);

private:
  double memory, file_bytes = 0, spent = 0;
};

/// Lists of indices, end to end.
struct Lists
{
  struct List
  {
    const int *first, *last;

    const int *begin() const { return first; }
    const int *end() const { return last; }
    std::size_t size() const { return last - first; }
    int operator[](const std::size_t i) const { return first[i]; }
  };

  std::vector<int> entries;
  /// Where each list ends.
  std::vector<int> ends;

  std::size_t size() const { return ends.size(); }
  List operator[](const std::size_t i) const
  {
    return {entries.data() + (i == 0 ? 0 : ends[i - 1]), entries.data() + ends[i]};
  }
  template <typename Container>
  void add(const Container &list)
  {
    entries.insert(entries.end(), list.begin(), list.end());
    ends.push_back(static_cast<int>(entries.size()));
  }
  /// Throws InputError unless the ends rise to the number of entries.
  void check(const std::string &place) const;
};

/// VTK's numbers for the types of cells that the readers treat apart.
namespace type
{
constexpr int poly_vertex = 2, poly_line = 4, strip = 6, polygon = 7, pixel = 8, voxel = 11,
              polyhedron = 42;
}

/// The points, the cells and the arrays of a VTK file, whatever its encoding.
struct Dataset
{
  /// Whether the file calls itself polygonal data, as a patch does.
  bool is_surface = false;
  std::vector<Point> points;
  /// The relative round-off of the coordinates.
  double precision = 0;
  /// The points of each cell. A polyhedron has the number of its faces, and then for each face the
  /// number of its points and those.
  Lists cells;
  std::vector<int> types;
  std::vector<MeshData> point_data, cell_data;
  /// The names of the arrays that hold text, bits or colours, or belong to neither of those.
  std::set<std::string> skipped_arrays;
  /// Pieces and lattices have to repeat points. In other files they mean a slit.
  bool may_have_slits = true;

  /// Takes three coordinates for each point, which the file has in @p single precision or not.
  void set_points(const std::vector<double> &coordinates, bool single, bool from_text);
  /// Appends cells that have one @p type.
  void add_cells(const Lists &lists, int type);
  /// Throws InputError unless all cells are of known types, and fit the points and the arrays.
  void check(const std::string &place) const;
  /// Appends another @p piece. Both must be checked. An array that one lacks is NaN there.
  void append(Dataset piece, Allowance &allowance, const std::string &place);
};

/// Appends @p array to @p arrays, within the limit on their components.
void add_array(MeshData array, std::vector<MeshData> &arrays, const std::string &place);

/// These return a checked dataset, and throw InputError.
Dataset parse_xml(std::string_view content, const std::string &path, Allowance &allowance);
Dataset parse_legacy(std::string_view content, const std::string &path, Allowance &allowance);
/// Calls one of the two.
Dataset parse(std::string_view content, const std::string &path, Allowance &allowance);
} // namespace bmz::vtk
