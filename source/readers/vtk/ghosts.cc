#include "ghosts.h"

#include "cell_types.h"

#include <algorithm>

namespace bmz::vtk
{
namespace
{
/// From vtkDataSetAttributes.h.
constexpr int duplicate_cell = 1, hidden_cell = 32, hidden_point = 2;

const MeshData *find_flags(const std::vector<MeshData> &arrays)
{
  const auto flags = std::find_if(arrays.begin(), arrays.end(),
                                  [](const MeshData &a) { return a.name == "vtkGhostType"; });
  return flags == arrays.end() ? nullptr : &*flags;
}

bool has_flag(const MeshData *const flags, const std::size_t index, const int flag)
{
  const double value = flags == nullptr ? 0 : flags->values[index];
  return value > 0 && value < 256 && (static_cast<int>(value) & flag) != 0;
}
} // namespace

std::vector<Ghost> find_ghosts(const Dataset &data)
{
  const MeshData *const of_cells = find_flags(data.cell_data);
  const MeshData *const of_points = find_flags(data.point_data);
  std::vector<Ghost> ghosts(data.cells.size(), Ghost::none);
  for (std::size_t c = 0; c < ghosts.size(); ++c)
  {
    bool hidden = has_flag(of_cells, c, hidden_cell);
    if (of_points != nullptr)
      for_each_point(data, c,
                     [&](const int p) { hidden = hidden || has_flag(of_points, p, hidden_point); });
    if (has_flag(of_cells, c, duplicate_cell))
      ghosts[c] = Ghost::duplicate;
    else if (hidden)
      ghosts[c] = Ghost::hidden;
  }
  return ghosts;
}
} // namespace bmz::vtk
