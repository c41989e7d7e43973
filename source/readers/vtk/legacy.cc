// The layout of legacy .vtk files, up to version 5.1.

#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include "lattice.h"
#include "legacy_scanner.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace bmz::vtk
{
namespace
{
constexpr NumberType int32{NumberType::integer, 4};

/// A name, in which %20 stands for a space.
std::string unescaped(std::string_view name)
{
  std::string result;
  while (!name.empty())
  {
    unsigned char code = 0;
    const bool escape = name.size() >= 3 && name[0] == '%' &&
                        std::from_chars(&name[1], name.data() + 3, code, 16).ptr == name.data() + 3;
    result += escape ? static_cast<char>(code) : name[0];
    name.remove_prefix(escape ? 3 : 1);
  }
  return result;
}

class Reader
{
public:
  explicit Reader(LegacyScanner &in) : in(in) {}

  Dataset read()
  {
    if (lower_case(in.next_line()) != "dataset")
      fail(in.path, "expected DATASET after the head, so the file is cut off or holds no mesh");
    data.is_surface = lower_case(in.word()) == "polydata";
    for (std::string_view word; !(word = in.next_line()).empty();)
      if (const std::string keyword = lower_case(word);
          !read_geometry(keyword) && !read_lattice(keyword) && !read_data(keyword))
        fail(in.path, fmt::format("expected a keyword, but found {}. The file is cut off or "
                                  "damaged, or a section holds more than it announces",
                                  shown(word)));
    for (const auto &[kind, lists] : surface_cells)
      data.add_cells(lists, kind);
    if (lattice.sizes[0] > 0)
      fill(lattice, data, in.allowance, in.path);
    data.check(in.path);
    return std::move(data);
  }

private:
  Lists read_lists()
  {
    const std::size_t n = in.count();
    const auto size = double(in.count());
    Lists lists;
    if (in.next_line_is("offsets"))
    {
      lists.ends = in.numbers<int>(double(n), in.type());
      if (!in.next_line_is("connectivity") || (n > 0 && lists.ends[0] != 0))
        fail(in.place, "expected offsets from 0 and then CONNECTIVITY. The file may be cut off");
      lists.ends.erase(lists.ends.begin(), lists.ends.begin() + (n > 0 ? 1 : 0));
      lists.entries = in.numbers<int>(size, in.type());
      lists.check(in.place);
      return lists;
    }
    // Before version 5, each list begins with its length.
    const std::vector<int> counted = in.numbers<int>(size, int32);
    const int *next = counted.data();
    const int *const end = next + counted.size();
    for (; next != end && *next >= 0 && *next < end - next; next += *next + 1)
      lists.add(Lists::List{next + 1, next + 1 + *next});
    if (next != end || lists.size() != n)
      fail(in.place, fmt::format("the {:.0f} numbers do not make the {} cells announced", size, n));
    return lists;
  }

  bool read_geometry(const std::string &keyword)
  {
    static const std::map<std::string, int> surface_types = {{"vertices", type::poly_vertex},
                                                             {"lines", type::poly_line},
                                                             {"polygons", type::polygon},
                                                             {"triangle_strips", type::strip}};
    if (keyword == "points")
    {
      const auto n = double(in.count());
      const NumberType kind = in.type();
      in.n_components = 3;
      data.set_points(in.numbers<double>(3 * n, kind), kind.is_single(), !in.binary);
    }
    else if (keyword == "cells")
      data.cells = read_lists();
    else if (keyword == "cell_types")
      data.types = in.numbers<int>(double(in.count()), int32);
    else if (surface_types.count(keyword) > 0)
      surface_cells[surface_types.at(keyword)] = read_lists();
    else
      return false;
    return true;
  }

  bool read_lattice(const std::string &keyword)
  {
    if (keyword == "dimensions")
      for (std::size_t &size : lattice.sizes)
        size = in.count();
    else if (keyword == "origin" || keyword == "spacing" || keyword == "aspect_ratio")
      for (double &value : keyword == "origin" ? lattice.origin : lattice.spacing)
        value = to_number(in.word()).value_or(std::nan(""));
    else if (keyword == "x_coordinates" || keyword == "y_coordinates" || keyword == "z_coordinates")
    {
      const auto n = double(in.count());
      const NumberType kind = in.type();
      in.n_components = 1;
      lattice.ticks[keyword[0] - 'x'] = in.numbers<double>(n, kind);
      lattice.single = kind.is_single();
    }
    else
      return false;
    return true;
  }

  void read_array(const std::string_view name, const std::size_t width, const std::size_t n,
                  const std::string_view type_name)
  {
    in.place = fmt::format("{}: in the array {}", in.path, shown(name));
    const double size = double(width) * double(n);
    in.n_components = width;
    if (in.skip_unless_numbers(size, type_name))
    {
      data.skipped_arrays.insert(unescaped(name));
      return;
    }
    const std::optional<NumberType> kind = number_type(type_name);
    if (!kind)
      fail(in.place, shown(type_name) + " is no type of numbers. The file may be cut off");
    std::vector<double> values = in.numbers<double>(size, *kind);
    // What comes before the points and the cells belongs to neither.
    if (arrays == nullptr)
      data.skipped_arrays.insert(unescaped(name));
    else
      add_array({unescaped(name),
                 int(std::min(width, limits::vtk_components + 1)),
                 std::move(values),
                 {}},
                *arrays, in.place);
  }

  void read_field()
  {
    in.word();
    for (std::size_t left = in.count(); left > 0; --left)
    {
      const std::string_view name = in.next_line();
      if (name.empty() || (name != "NULL_ARRAY" && in.at_end_of_line()))
        fail(in.path, "a FIELD has fewer arrays than it announces. The file may be cut off");
      if (name == "NULL_ARRAY")
        continue;
      const std::size_t width = in.count();
      const std::size_t n = in.count();
      read_array(name, width, n, in.word());
    }
  }

  bool read_data(const std::string &keyword)
  {
    static const std::map<std::string, std::size_t> widths = {
        {"scalars", 1},  {"vectors", 3},    {"normals", 3},    {"tensors", 9},
        {"tensors6", 6}, {"global_ids", 1}, {"edge_flags", 1}, {"pedigree_ids", 1}};
    if (keyword == "point_data" || keyword == "cell_data")
    {
      arrays = keyword == "point_data" ? &data.point_data : &data.cell_data;
      n_tuples = in.count();
    }
    else if (keyword == "field")
      read_field();
    else if (keyword == "lookup_table" || keyword == "color_scalars")
    {
      if (const std::string_view name = in.word(); keyword == "color_scalars")
        data.skipped_arrays.insert(unescaped(name));
      const double per_count = keyword == "lookup_table" ? 4 : double(n_tuples);
      in.numbers<double>(per_count * double(in.count()), {NumberType::natural, 1});
    }
    else if (keyword == "texture_coordinates")
    {
      const std::string_view name = in.word();
      const std::size_t width = in.count();
      read_array(name, width, n_tuples, in.word());
    }
    else if (widths.count(keyword) > 0)
    {
      const std::string_view name = in.word();
      const std::string_view type_name = in.word();
      const bool scalars = keyword == "scalars";
      const std::size_t width = scalars && !in.at_end_of_line() ? in.count() : widths.at(keyword);
      if (scalars && in.next_line_is("lookup_table"))
        in.word();
      read_array(name, width, n_tuples, type_name);
    }
    else
      return false;
    return true;
  }

  LegacyScanner &in;
  Dataset data;
  Lattice lattice;
  /// By their type. Cell data follow the order of vertices, lines and polygons.
  std::map<int, Lists> surface_cells;
  std::vector<MeshData> *arrays = nullptr;
  std::size_t n_tuples = 0;
};
} // namespace

Dataset parse_legacy(const std::string_view content, const std::string &path, Allowance &allowance)
{
  LegacyScanner in(content, path, allowance);
  return Reader(in).read();
}
} // namespace bmz::vtk
