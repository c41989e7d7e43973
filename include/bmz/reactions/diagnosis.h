#pragma once

#include <bmz/base/notify.h>
#include <bmz/reactions/stage_state.h>

/// What a solved stage shows of the processes. All functions are collective.
namespace bmz
{
/// Where the processes can take a species, beyond the range of its data and 0.
struct Influence
{
  bool rises = false, falls = false;
  /// A reaction that makes it fall, since it goes on when the species is used up.
  const Process *unstopped = nullptr;
};

/// Looks only for what is asked.
Influence find_influence(StageState &state, int species, bool asks_if_rises, bool asks_if_falls);

/// A warning if an @p unstopped reaction has made a @p species negative.
std::optional<Notice> check_deficit(const StageState &state, int species, const Process &unstopped);

/// A warning if most of a fast reaction happens in cells that are too large for it.
std::optional<Notice> check_reaction_zone(const StageState &state, const PointState::Term &term);
} // namespace bmz
