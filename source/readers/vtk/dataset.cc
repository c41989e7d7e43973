#include "dataset.h"

#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/text.h>
#include <bmz/mesh/memory.h>
#include <bmz/mesh/mesh_limits.h>

#include "cell_types.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz::vtk
{
namespace
{
/// Undoes the rounding of a short decimal to single precision, so that a wall which was put at
/// y = 0.1 is found there, and not at 0.10000000149.
class ShortDecimal
{
public:
  double operator()(const double x)
  {
    const double size = std::abs(x);
    if (!(size > 1e-15 && size < 1e6))
      return x;
    // Single precision tells all decimals of six digits apart.
    while (size * scale < 1e5)
      scale *= 10;
    while (size * scale >= 1e6)
      scale /= 10;
    const double decimal = std::rint(x * scale) / scale;
    return static_cast<float>(decimal) == static_cast<float>(x) ? decimal : x;
  }

private:
  double scale = 1;
};

void append_arrays(std::vector<MeshData> &arrays, const std::size_t n_before,
                   const std::vector<MeshData> &more, const std::size_t n_after,
                   Allowance &allowance, const std::string &place)
{
  const auto pad = [&](MeshData &array, const std::size_t n)
  {
    allowance.spend(double(n * array.n_components - array.values.size()), place);
    array.values.resize(n * array.n_components, std::nan(""));
  };
  for (const MeshData &next : more)
  {
    const auto is_named = [&](const MeshData &array) { return array.name == next.name; };
    if (std::none_of(arrays.begin(), arrays.end(), is_named))
      add_array({next.name, next.n_components, {}, {}}, arrays, place);
    MeshData &array = *std::find_if(arrays.begin(), arrays.end(), is_named);
    if (array.n_components != next.n_components)
      fail(place, fmt::format("the array {} has {} components here, but {} in an earlier piece",
                              in_quotes(next.name), next.n_components, array.n_components));
    pad(array, n_before);
    array.values.insert(array.values.end(), next.values.begin(), next.values.end());
    if (!next.fault.empty())
      array.fault = next.fault;
  }
  for (MeshData &array : arrays)
    pad(array, n_after);
}
} // namespace

void fail(const std::string &place, const std::string &cause)
{
  throw InputError(fmt::format("{}: {}.", place, cause));
}

Allowance::Allowance() : memory(std::min(address_space_left(), machine_memory())) {}

void Allowance::spend(const double numbers, const std::string &place)
{
  spent += numbers;
  if (spent > limits::vtk_numbers)
    fail(place, fmt::format("the file announces {:.0f} numbers, more than the limit of {}", spent,
                            limits::vtk_numbers));
  if (spent > limits::vtk_free_numbers + limits::vtk_numbers_per_byte * file_bytes)
    fail(place,
         fmt::format("the file announces {:.0f} numbers in {:.0f} bytes, more than the limit "
                     "of {} for each byte. If it is sound, save it without compression",
                     spent, file_bytes, limits::vtk_numbers_per_byte));
  // A number is held twice on its way.
  if (const double needed = 2 * sizeof(double) * spent; needed > memory)
    fail(place, fmt::format("reading the file needs over {:.3g} GB of memory, but there are {:.3g}",
                            needed / 1e9, memory / 1e9));
}

void Lists::check(const std::string &place) const
{
  if (!std::is_sorted(ends.begin(), ends.end()) || (!ends.empty() && ends[0] < 0))
    fail(place, "the offsets do not rise");
  if (const std::size_t last = ends.empty() ? 0 : ends.back(); last != entries.size())
    fail(place,
         fmt::format("the offsets end at {}, but there are {} indices", last, entries.size()));
}

void Dataset::set_points(const std::vector<double> &coordinates, const bool single,
                         const bool from_text)
{
  precision = single ? 1.2e-7 : from_text ? 1e-11 : 1e-15;
  std::array<ShortDecimal, 3> shorten;
  points.resize(coordinates.size() / 3);
  for (std::size_t p = 0; p < points.size(); ++p)
    for (int d = 0; d < 3; ++d)
      points[p][d] = single ? shorten[d](coordinates[3 * p + d]) : coordinates[3 * p + d];
}

void Dataset::add_cells(const Lists &lists, const int type)
{
  for (std::size_t c = 0; c < lists.size(); ++c)
    cells.add(lists[c]);
  types.resize(cells.size(), type);
}

void Dataset::check(const std::string &place) const
{
  for (std::size_t p = 0; p < points.size(); ++p)
    if (!std::isfinite(dot(points[p], points[p])))
      fail(place, fmt::format("point {} has a coordinate that is not finite, or far too large", p));
  if (types.size() != cells.size())
    fail(place, fmt::format("there are {} cells, but {} types", cells.size(), types.size()));
  for (std::size_t c = 0; c < cells.size(); ++c)
    check_cell(*this, c, place);
  const auto check_size = [&](const MeshData &array, const std::size_t n, const char *const what)
  {
    if (array.values.size() != n * array.n_components)
      fail(place,
           fmt::format("the array {} has {} values, but there are {} {}", in_quotes(array.name),
                       array.values.size() / array.n_components, n, what));
  };
  for (const MeshData &array : point_data)
    check_size(array, points.size(), "points");
  for (const MeshData &array : cell_data)
    check_size(array, cells.size(), "cells");
}

void Dataset::append(Dataset piece, Allowance &allowance, const std::string &place)
{
  if (cells.size() == 0)
  {
    *this = std::move(piece);
    return;
  }
  if (piece.cells.size() == 0)
    return;
  append_arrays(point_data, points.size(), piece.point_data, points.size() + piece.points.size(),
                allowance, place);
  append_arrays(cell_data, cells.size(), piece.cell_data, cells.size() + piece.cells.size(),
                allowance, place);
  for (std::size_t c = 0; c < piece.cells.size(); ++c)
  {
    cells.add(piece.cells[c]);
    types.push_back(piece.types[c]);
    for_each_point(*this, cells.size() - 1,
                   [&](const int &point)
                   { cells.entries[&point - cells.entries.data()] += int(points.size()); });
  }
  points.insert(points.end(), piece.points.begin(), piece.points.end());
  precision = std::max(precision, piece.precision);
  skipped_arrays.merge(piece.skipped_arrays);
  may_have_slits = false;
}

void add_array(MeshData array, std::vector<MeshData> &arrays, const std::string &place)
{
  std::size_t n_components = array.n_components;
  for (MeshData &other : arrays)
  {
    n_components += other.n_components;
    if (other.name == array.name)
    {
      if (other.values != array.values)
        other.fault = "are in the file twice. Save only the array, or the time step, to be used";
      return;
    }
  }
  if (array.n_components < 1)
    fail(place, "an array has no components");
  if (n_components > limits::vtk_components)
    fail(place, fmt::format("the arrays have more than the limit of {} components",
                            limits::vtk_components));
  arrays.push_back(std::move(array));
}

Dataset parse(std::string_view content, const std::string &path, Allowance &allowance)
{
  allowance.add_file(content.size());
  const bool wide = content.size() > 1 && (content[0] == '\xff' || content[0] == '\xfe' ||
                                           content[0] == 0 || content[1] == 0);
  const std::string decoded = wide ? to_utf8(content, path) : "";
  if (wide)
    content = decoded;
  if (starts_with(content, "\xef\xbb\xbf"))
    content.remove_prefix(3);
  const std::size_t start = content.find_first_not_of(" \t\r\n");
  if (start == std::string_view::npos)
    fail(path, "the file is empty");
  content.remove_prefix(start);
  if (content[0] == '<')
    return parse_xml(content, path, allowance);
  if (lower_case(content.substr(0, 5)) != "# vtk")
    fail(path, "this is not a VTK file: it begins neither with XML nor with '# vtk DataFile'");
  return parse_legacy(content, path, allowance);
}
} // namespace bmz::vtk
