#pragma once

#include <bmz/outcome/outcome.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// The names that the result files give to the error norms.
constexpr std::array<std::pair<const char *, double ErrorNorms::*>, 4> error_norms = {
    {{"L1", &ErrorNorms::l1},
     {"L2", &ErrorNorms::l2},
     {"H1", &ErrorNorms::h1},
     {"stability", &ErrorNorms::stability}}};

/// The same for the terms of the balance other than the fluxes.
constexpr std::array<std::pair<const char *, double Measures::*>, 4> balance_terms = {
    {{"production", &Measures::production},
     {"bounds_source", &Measures::bounds_source},
     {"bounds_mass", &Measures::bounds_mass},
     {"imbalance", &Measures::imbalance}}};

/// One level of a run, at its end.
struct LevelSummary
{
  Statistics statistics;
  Measures measures;
  std::uint64_t steps = 0;
  double time = 0;
  /// From before the mesh to the solution, on the slowest rank.
  double seconds = 0;
  /// The most memory that each rank has held.
  std::vector<double> peak_megabytes;
};

/// For each norm, the order at which the error falls from level @p i - 1 to level @p i. It is NaN
/// where an error is zero.
std::optional<ErrorNorms> convergence_orders(const std::vector<LevelSummary> &levels,
                                             std::size_t i);

/// The text of summary.json.
std::string format_summary(const std::vector<LevelSummary> &levels);
/// The inverse of format_summary().
std::vector<LevelSummary> parse_summary(const std::string &text);

/// The text of convergence.csv.
std::string convergence_csv(const std::vector<LevelSummary> &levels);
} // namespace bmz
