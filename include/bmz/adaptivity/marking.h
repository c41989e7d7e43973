#pragma once

#include <bmz/adaptivity/indicator.h>
#include <bmz/adaptivity/lead.h>

#include <optional>

namespace bmz
{
/// The next mesh, in which each of the discretization's @p leaves is halved, kept, or merged with
/// its family. Nothing if the mesh stays. A front that moves has a @p lead. The result is the same
/// on any ranks. Collective.
std::optional<Leaves> choose_leaves(const Discretization &discretization, const Leaves &leaves,
                                    const Indicator &indicator, const AdaptivitySettings &settings,
                                    const Lead *lead);
} // namespace bmz
