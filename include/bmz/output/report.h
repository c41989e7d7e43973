#pragma once

#include <bmz/input/settings.h>
#include <bmz/output/summary.h>

#include <string>
#include <vector>

/// The passages of the log. None ends in a line break.
namespace bmz::report
{
std::string problem(const Settings &settings);
/// Why Method/Name = auto has become dg.
std::string why_dg(const Settings &settings);
std::string mesh(const Settings &settings, unsigned level, const Statistics &statistics);
std::string cycle(std::size_t number, const Cycle &cycle);
/// At the end of a run that adapts.
std::string adapted_mesh(const Settings &settings, const Statistics &statistics);
std::string solver(const Settings &settings, const Statistics &statistics);
std::string measures(const Settings &settings, const Measures &measures);
std::string convergence(const std::vector<LevelSummary> &levels);

/// The phases of all levels together, and what the rest of @p total_seconds went to.
std::string timing(const std::vector<LevelSummary> &levels, double output_seconds,
                   double total_seconds);

/// A span of time as people say it: "42 s", "3 min 05 s", "2 h 10 min".
std::string duration(double seconds);
} // namespace bmz::report
