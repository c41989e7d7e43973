#pragma once

#include "dataset.h"

namespace bmz::vtk
{
/// Why a cell is no part of the mesh, by the arrays vtkGhostType.
enum class Ghost
{
  none,
  /// Another piece has the cell too.
  duplicate,
  /// The cell is blanked, or one of its points.
  hidden
};

/// One for each cell.
std::vector<Ghost> find_ghosts(const Dataset &data);
} // namespace bmz::vtk
