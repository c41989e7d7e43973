#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <algorithm>
#include <random>

namespace bmz::samples
{
inline void add_solid(const std::vector<int> &vertices, PlainMesh &mesh)
{
  PlainSolid &solid = mesh.solids.emplace_back();
  std::copy(vertices.begin(), vertices.end(), solid.vertices.begin());
  solid.n_vertices = static_cast<std::uint8_t>(vertices.size());
  solid.number = mesh.solids.size();
}

/// The unit cube in n³ cells, of which the share @p split is cut into six pyramids. The cells are
/// turned and mirrored at random. The left side is part 1.
inline PlainMesh shuffled_cube(const int n, const double split)
{
  std::mt19937 random(n);
  PlainMesh mesh;
  const std::array<int, 3> strides = {1, n + 1, (n + 1) * (n + 1)};
  const auto index = [&](const int v, const int d) { return v / strides[d] % (n + 1); };
  for (int v = 0; v < strides[2] * (n + 1); ++v)
    mesh.vertices.push_back({index(v, 0) / 1.0 / n, index(v, 1) / 1.0 / n, index(v, 2) / 1.0 / n});
  for (int first = 0; first < strides[2] * n; ++first)
  {
    if (index(first, 0) == n || index(first, 1) == n)
      continue;
    if (index(first, 0) == 0)
      mesh.faces.push_back(
          {{first, first + strides[1], first + strides[2], first + strides[1] + strides[2]}, 1});
    std::array<int, 3> steps = strides;
    std::shuffle(steps.begin(), steps.end(), random);
    int start = first;
    for (int &step : steps)
      if (random() % 2 == 0)
        start -= step *= -1;
    const auto [a, b, c] = steps;
    if (double(random() % 100) >= 100 * split)
    {
      add_solid({start, start + a, start + a + b, start + b, start + c, start + a + c,
                 start + a + b + c, start + b + c},
                mesh);
      continue;
    }
    const auto tip = static_cast<int>(mesh.vertices.size());
    mesh.vertices.push_back(sum(mesh.vertices[first], {0.5 / n, 0.5 / n, 0.5 / n}));
    for (const auto &[u, v, w] : {std::array{a, b, c}, {b, c, a}, {c, a, b}})
      for (const int base : {start, start + w})
        add_solid({base, base + u, base + u + v, base + v, tip}, mesh);
  }
  std::shuffle(mesh.solids.begin(), mesh.solids.end(), random);
  return mesh;
}
} // namespace bmz::samples
