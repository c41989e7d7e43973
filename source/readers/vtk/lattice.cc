#include "lattice.h"

#include <fmt/format.h>

#include <algorithm>

namespace bmz::vtk
{
void fill(const Lattice &lattice, Dataset &data, Allowance &allowance, const std::string &place)
{
  data.may_have_slits = false;
  const auto &sizes = lattice.sizes;
  const std::string dimensions = fmt::format("the DIMENSIONS {}", fmt::join(sizes, " "));
  if (std::count(sizes.begin(), sizes.end(), 0) > 0 ||
      std::count(sizes.begin(), sizes.end(), 1) > 1)
    fail(place, dimensions + " make no triangles or quadrilaterals");
  // Three coordinates and up to eight corners.
  allowance.spend(11 * double(sizes[0]) * double(sizes[1]) * double(sizes[2]), place);
  const std::array<std::size_t, 4> strides = {1, sizes[0], sizes[0] * sizes[1],
                                              sizes[0] * sizes[1] * sizes[2]};
  const auto index = [&](const std::size_t p, const int d) { return p / strides[d] % sizes[d]; };

  std::vector<int> steps = {0};
  for (int d = 0; d < 3; ++d)
  {
    if (!lattice.ticks[d].empty() && lattice.ticks[d].size() != sizes[d])
      fail(place, fmt::format("{} do not fit the {} coordinates along {}", dimensions,
                              lattice.ticks[d].size(), "xyz"[d]));
    for (std::size_t k = 0, n = steps.size(); sizes[d] > 1 && k < n; ++k)
      steps.push_back(steps[k] + static_cast<int>(strides[d]));
  }
  if (data.points.empty())
  {
    std::vector<double> coordinates;
    for (std::size_t p = 0; p < strides[3]; ++p)
      for (int d = 0; d < 3; ++d)
        coordinates.push_back(lattice.ticks[d].empty()
                                  ? lattice.origin[d] + double(index(p, d)) * lattice.spacing[d]
                                  : lattice.ticks[d][index(p, d)]);
    data.set_points(coordinates, lattice.single, true);
  }
  if (data.points.size() != strides[3])
    fail(place, fmt::format("{} do not fit the {} points", dimensions, data.points.size()));

  Lists cells;
  for (std::size_t p = 0; p < strides[3]; ++p)
  {
    const auto starts = [&](const int d) { return sizes[d] == 1 || index(p, d) + 1 < sizes[d]; };
    if (!starts(0) || !starts(1) || !starts(2))
      continue;
    for (const int step : steps)
      cells.entries.push_back(static_cast<int>(p) + step);
    cells.ends.push_back(static_cast<int>(cells.entries.size()));
  }
  data.add_cells(cells, steps.size() == 4 ? type::pixel : type::voxel);
}
} // namespace bmz::vtk
