#pragma once

#include <bmz/error.h>
#include <bmz/mesh/plain_mesh.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>

namespace bmz::samples
{
/// The message of the InputError that @p work throws.
template <typename Work>
std::string refusal(const Work &work)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "(accepted)";
}

inline Settings box(const int dim, const std::array<unsigned, 3> &cells,
                    const Point &upper = {1, 1, 1})
{
  Settings settings;
  settings.dim = dim;
  settings.mesh.cells = cells;
  settings.mesh.upper = upper;
  return settings;
}

/// The unit square in n × n cells, of which the share @p split is cut into triangles. The cells
/// start at any corner and run either way. The left side is part 1.
inline PlainMesh shuffled_square(const int n, const double split)
{
  std::mt19937 random(n);
  PlainMesh mesh;
  for (int j = 0; j <= n; ++j)
    for (int i = 0; i <= n; ++i)
      mesh.vertices.push_back({double(i) / n, double(j) / n, 0});
  for (int j = 0; j < n; ++j)
  {
    mesh.edges.push_back({{j * (n + 1), (j + 1) * (n + 1)}, 1});
    for (int i = 0; i < n; ++i)
    {
      const int first = j * (n + 1) + i;
      std::array<int, 4> v = {first, first + 1, first + n + 2, first + n + 1};
      std::rotate(v.begin(), v.begin() + random() % 4, v.end());
      if (random() % 2 == 0)
        std::reverse(v.begin(), v.end());
      if (double(random() % 100) >= 100 * split)
        mesh.cells.push_back({Shape::quadrilateral, v});
      else
      {
        mesh.cells.push_back({Shape::triangle, {v[0], v[1], v[2]}});
        mesh.cells.push_back({Shape::triangle, {v[0], v[2], v[3]}});
      }
    }
  }
  std::shuffle(mesh.cells.begin(), mesh.cells.end(), random);
  return mesh;
}

/// A ring of @p n quadrilaterals, or twice as many triangles, around the unit circle "hole".
inline PlainMesh ring(const int n, const double outer_radius, const bool triangles)
{
  PlainMesh mesh;
  mesh.part_names[7] = "hole";
  for (int k = 0; k < n; ++k)
  {
    const double angle = 2 * std::acos(-1.0) * k / n;
    for (const double r : {1.0, outer_radius})
      mesh.vertices.push_back({r * std::cos(angle), r * std::sin(angle), 0});
    const int a = 2 * k;
    const int b = 2 * ((k + 1) % n);
    mesh.edges.push_back({{a, b}, 7});
    if (triangles)
    {
      mesh.cells.push_back({Shape::triangle, {a, a + 1, b + 1}});
      mesh.cells.push_back({Shape::triangle, {a, b + 1, b}});
    }
    else
      mesh.cells.push_back({Shape::quadrilateral, {a, a + 1, b + 1, b}});
  }
  return mesh;
}
} // namespace bmz::samples
