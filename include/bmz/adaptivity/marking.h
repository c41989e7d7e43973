#pragma once

#include <bmz/adaptivity/indicator.h>
#include <bmz/adaptivity/refinement_buffer.h>

#include <optional>

namespace bmz
{
/// What the choice of a mesh needs to know of a run in time.
struct FrontMotion
{
  RefinementBuffer buffer;
  /// How many steps take as long as the making of a new mesh and its matrix. It is 0 if each step
  /// needs a new matrix anyway.
  double mesh_cost = 0;
  /// Whether to look for a smaller mesh too, which costs more than to check the present one.
  bool may_shrink = true;
};

/// The next mesh, in which each of the present @p leaves is halved, kept, or merged with
/// its family. Nothing if the mesh stays. A steady problem has no @p motion. A mesh that
/// @p is_settled stays for as long as it serves. The result is the same on any ranks. Collective.
std::optional<Leaves> choose_leaves(const DiscreteProblem &discrete, const Leaves &leaves,
                                    const Indicator &indicator, const AdaptivitySettings &settings,
                                    const FrontMotion *motion, bool is_settled);
} // namespace bmz
