#pragma once

#include "budget_file.h"
#include "model_files.h"

namespace bmz::modflow
{
/// MODFLOW stores each cell's residual among the @p connection_flows of a @p step. Returns
/// a message if that is not what those and the saved @p record leave, as when a package of the
/// model's @p files saved no flows.
std::optional<std::string> find_missing_flow(const Grid &grid, const ModelFiles &files,
                                             const SavedStep &step,
                                             const std::vector<double> &connection_flows,
                                             const FlowRecord &record);
} // namespace bmz::modflow
