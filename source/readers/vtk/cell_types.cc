#include "cell_types.h"

#include <bmz/mesh/mesh_limits.h>

#include <fmt/core.h>

namespace bmz::vtk
{
namespace
{
constexpr int n_types = 82;

/// From vtkCellType.h.
constexpr std::array<CellType, n_types> known_types()
{
  std::array<CellType, n_types> types{};
  types[0] = {"empty cell", 0, 0, 0};
  types[1] = {"vertex", 0, 1, 1};
  types[type::poly_vertex] = {"set of vertices", 0, 0, 0};
  types[3] = {"line", 1, 2, 2};
  types[type::poly_line] = {"polyline", 1, 0, 0};
  types[5] = {"triangle", 2, 3, 3};
  types[type::polygon] = {"polygon", 2, 0, 0};
  types[type::pixel] = {"pixel", 2, 4, 4};
  types[9] = {"quadrilateral", 2, 4, 4};
  types[10] = {"tetrahedron", 3, 4, 4};
  types[type::voxel] = {"voxel", 3, 8, 8};
  types[12] = {"hexahedron", 3, 8, 8};
  types[13] = {"wedge", 3, 6, 6};
  types[14] = {"pyramid", 3, 5, 5};
  types[15] = {"pentagonal prism", 3, 10, 10};
  types[16] = {"hexagonal prism", 3, 12, 12};
  types[21] = {"quadratic line", 1, 2, 3};
  types[22] = {"quadratic triangle", 2, 3, 6};
  types[23] = {"quadratic quadrilateral", 2, 4, 8};
  types[24] = {"quadratic tetrahedron", 3, 4, 10};
  types[25] = {"quadratic hexahedron", 3, 8, 20};
  types[26] = {"quadratic wedge", 3, 6, 15};
  types[27] = {"quadratic pyramid", 3, 5, 13};
  types[28] = {"biquadratic quadrilateral", 2, 4, 9};
  types[29] = {"triquadratic hexahedron", 3, 8, 27};
  types[32] = {"biquadratic wedge", 3, 6, 18};
  types[34] = {"biquadratic triangle", 2, 3, 7};
  types[type::polyhedron] = {"polyhedron", 3, 0, 0};
  types[68] = {"Lagrange line", 1, 2, 0};
  types[69] = {"Lagrange triangle", 2, 3, 0};
  types[70] = {"Lagrange quadrilateral", 2, 4, 0};
  types[71] = {"Lagrange tetrahedron", 3, 4, 0};
  types[72] = {"Lagrange hexahedron", 3, 8, 0};
  types[73] = {"Lagrange wedge", 3, 6, 0};
  return types;
}

/// Whether the counts in a polyhedron's list lead to its end.
bool is_face_stream(const Lists::List list)
{
  if (list.size() == 0)
    return false;
  std::size_t next = 1;
  int n_faces = 0;
  for (; next < list.size() && list[next] >= 3; ++n_faces)
    next += std::size_t(list[next]) + 1;
  return next == list.size() && n_faces == list[0] && n_faces > 0;
}
} // namespace

const CellType &cell_type(const int number)
{
  static constexpr std::array<CellType, n_types> types = known_types();
  return types[number >= 0 && number < n_types ? number : n_types - 1];
}

void check_cell(const Dataset &data, const std::size_t cell, const std::string &place)
{
  const int number = data.types[cell];
  const CellType &kind = cell_type(number);
  if (kind.name == nullptr)
    fail(place, fmt::format("cell {} has the VTK type {}, which is {}", cell, number,
                            number == type::strip
                                ? "a strip of triangles. ParaView's filter Triangulate splits it"
                                : "unknown or not supported"));
  const Lists::List list = data.cells[cell];
  const bool has_faces = number == type::polyhedron;
  // In a prism, each point lies in three faces.
  if (kind.dim > 1 && kind.n_corners == 0 &&
      list.size() > (has_faces ? 4 : 1) * limits::vtk_cell_points)
    fail(place, fmt::format("cell {}, a {}, has more than the limit of {} points", cell, kind.name,
                            limits::vtk_cell_points));
  if (has_faces && !is_face_stream(list))
    fail(place, fmt::format("the faces of cell {}, a polyhedron, are missing or damaged", cell));
  const std::size_t fewest = number == type::polygon ? 3 : kind.n_corners;
  if (kind.n_points > 0 ? list.size() != std::size_t(kind.n_points) : list.size() < fewest)
    fail(place, fmt::format("cell {} is a {}, but has {} points", cell, kind.name, list.size()));
  for_each_point(data, cell,
                 [&](const int point)
                 {
                   if (point < 0 || std::size_t(point) >= data.points.size())
                     fail(place, fmt::format("cell {} uses point {}, but there are {} points", cell,
                                             point, data.points.size()));
                 });
}

void get_corners(const Dataset &data, const std::size_t cell, std::vector<int> &corners)
{
  const Lists::List list = data.cells[cell];
  const int n = cell_type(data.types[cell]).n_corners;
  corners.assign(list.begin(), n > 0 ? list.begin() + n : list.end());
  if (data.types[cell] == type::pixel || data.types[cell] == type::voxel)
    for (int first = 0; first < n; first += 4)
      std::swap(corners[first + 2], corners[first + 3]);
}

void get_faces(const Dataset &data, const std::size_t cell, Lists &faces)
{
  faces.entries.clear();
  faces.ends.clear();
  const Lists::List list = data.cells[cell];
  if (data.types[cell] == type::polyhedron)
  {
    for (const int *count = list.begin() + 1; count != list.end(); count += *count + 1)
      faces.add(Lists::List{count + 1, count + 1 + *count});
    return;
  }
  if (const int tip = cell_type(data.types[cell]).n_corners - 1; tip < 5)
  {
    faces.add(Lists::List{list.begin(), list.begin() + tip});
    for (int k = 0, last = tip - 1; k < tip; last = k++)
      faces.add(std::array{list[last], list[k], list[tip]});
    return;
  }
  // A prism lists one base and then the other. A voxel goes row by row in each.
  const int n = cell_type(data.types[cell]).n_corners / 2;
  const bool by_rows = data.types[cell] == type::voxel;
  const auto corner = [&](const int base, const int k)
  { return list[base * n + (by_rows && k >= 2 ? 5 - k : k)]; };
  for (int base = 0; base < 2; ++base)
  {
    for (int k = 0; k < n; ++k)
      faces.entries.push_back(corner(base, k));
    faces.ends.push_back((base + 1) * n);
  }
  for (int k = 0, last = n - 1; k < n; last = k++)
    faces.add(std::array{corner(0, last), corner(0, k), corner(1, k), corner(1, last)});
}
} // namespace bmz::vtk
