#pragma once

#include <bmz/outcome/state.h>
#include <bmz/simulation/model.h>

#include <filesystem>

namespace bmz
{
/// A checkpoint of format 1 lacks what has passed the boundary and what was produced. This adds
/// them up for its @p state, from the rates in the run's @p history. If that lacks a step, the
/// state stays as it is and the result is false. Collective.
bool recount_totals(const Model &model, const std::filesystem::path &history, State &state,
                    MPI_Comm comm);
} // namespace bmz
