#include "record_check.h"

#include <bmz/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace bmz::modflow
{
namespace
{
/// The packages that move water, but have no record in a @p step.
Words silent_packages(const ModelFiles &files, const SavedStep &step)
{
  const Words with_flows = {"CHD", "CSUB", "DRN", "EVT", "GHB", "LAK", "MAW",
                            "RCH", "RIV",  "SFR", "STO", "UZF", "WEL"};
  Words names;
  for (const ModelFiles::Package &package : files.packages)
  {
    const auto is_its_record = [&](const Term &term)
    {
      return starts_with(term.text, package.type) &&
             (!term.is_list || package.name.empty() || package.name == term.package);
    };
    if (std::count(with_flows.begin(), with_flows.end(), package.type) > 0 &&
        std::none_of(step.terms.begin(), step.terms.end(), is_its_record))
      names.push_back(package.name.empty() ? package.type : package.name);
  }
  return names;
}
} // namespace

std::optional<std::string> find_missing_flow(const Grid &grid, const ModelFiles &files,
                                             const SavedStep &step,
                                             const std::vector<double> &connection_flows,
                                             const FlowRecord &record)
{
  const int n = grid.layout.n_cells();
  std::vector<double> gains(n, 0.0), sizes(n, 0.0);
  const auto add = [&](const int cell, const double inflow)
  {
    gains[cell] += inflow;
    sizes[cell] += std::abs(inflow);
  };
  for (int cell = 0; cell < n; ++cell)
    add(cell, -connection_flows[grid.residual_positions[cell]]);
  // Early versions store none.
  if (*std::max_element(sizes.begin(), sizes.end()) == 0)
    return std::nullopt;
  for (const auto &[cells, position] : grid.connections)
  {
    add(cells[0], connection_flows[position]);
    add(cells[1], -connection_flows[position]);
  }
  for (const Exchange &exchange : record.exchanges)
    add(exchange.cell, exchange.flow);
  for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
    add(static_cast<int>(cell), record.storage_flows[cell]);

  const auto by_size = [](const double a, const double b) { return std::abs(a) < std::abs(b); };
  const auto worst = std::max_element(gains.begin(), gains.end(), by_size);
  constexpr double tolerance = 1e-6;
  if (std::abs(*worst) <= tolerance * *std::max_element(sizes.begin(), sizes.end()))
    return std::nullopt;
  const Words silent = silent_packages(files, step);
  return fmt::format(
      "{}: the flow does not balance in {}: {} {} {:.4g} that no record explains. Most likely a "
      "package saved no flows{}. Put SAVE_FLOWS among the options of the model's name file, and "
      "run it again.",
      files.budget, step.number.describe(), grid.describe(static_cast<int>(worst - gains.begin())),
      *worst > 0 ? "loses" : "gains", std::abs(*worst),
      silent.empty() ? "" : fmt::format(": there are none of {}", fmt::join(silent, ", ")));
}
} // namespace bmz::modflow
