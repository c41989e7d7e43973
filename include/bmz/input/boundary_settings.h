#pragma once

#include <bmz/input/entry.h>

#include <utility>
#include <vector>

namespace bmz
{
/// Checkpoints hold these by their numbers, so a new one goes last.
enum class ConditionKind
{
  dirichlet,
  neumann,
  robin,
  open,
  flux
};

struct BoundarySettings
{
  Entry parts;
  Entry periodic;
  Entry wall_reactions;
  Entry interfaces, resistance;
  /// Whether a file's named inner surfaces are interfaces.
  bool takes_inner_surfaces = true;
  /// The lists of conditions in the order in which the user wrote them.
  std::vector<std::pair<ConditionKind, Entry>> conditions;
};
} // namespace bmz
