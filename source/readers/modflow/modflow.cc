#include <bmz/mesh/digest.h>
#include <bmz/readers/modflow.h>

#include "variables.h"

#include <fmt/core.h>

#include <numeric>

namespace bmz
{
namespace
{
/// What the log is to say about steps that the budget file lacks, or that the run leaves out.
void note_steps(const modflow::ModelFiles &files, const modflow::Flows &flows, FaceMesh &mesh)
{
  const std::vector<modflow::SavedStep> &saved = flows.budget.steps();
  const double duration = std::accumulate(files.periods.begin(), files.periods.end(), 0.0);
  if (saved.size() + files.periods.size() > 2 && saved.back().end < duration * (1 - 1e-6))
    mesh.notes.push_back(
        warning("budget-ends-early", {files.budget},
                "{} ends with {}, at the time {:.6g}, but the model runs until {:.6g}. Either it "
                "stopped early, or it saved no later budget.",
                files.budget, saved.back().number.describe(), saved.back().end, duration));

  double covered = 0;
  for (const modflow::SavedStep *step : flows.steps)
    covered += step->length;
  if (flows.steps.size() > 1 && covered < flows.times.back() * (1 - 1e-6))
    mesh.notes.emplace_back("The budget is not saved at every step. Each saved step stands for "
                            "the time since the one before.");
  if (flows.start > 0 && flows.steps.size() > 1)
    mesh.notes.push_back(fmt::format("t = 0 is the model's time {:.6g}.", flows.start));
}
} // namespace

Case read_modflow(const Entry &file, const TimeChoice &times)
{
  const modflow::ModelFiles files = modflow::find_model_files(file);
  modflow::Grid grid = modflow::read_grid(files.grid);

  FaceMesh mesh;
  mesh.name = file.text;
  std::vector<modflow::FaceShare> shares = modflow::make_prisms(grid, mesh);
  mesh.part_sets = {{}};
  mesh.face_sets.assign(mesh.n_faces() - mesh.n_inner_faces(), 0);
  mesh.closes_unnamed_faces = true;

  const auto flows = std::make_shared<modflow::Flows>(files, std::move(grid), std::move(shares),
                                                      mesh.n_faces(), times, file.place);
  for (const modflow::Package &package : flows->packages)
  {
    mesh.parts.push_back({package.name, ""});
    mesh.part_kinds.push_back(package.is_evaporation ? FaceMesh::PartKind::evaporation
                                                     : FaceMesh::PartKind::package);
  }
  mesh.describe_cell = [flows](const int cell) { return flows->grid.describe(cell); };
  modflow::add_grid_variables(flows->grid, mesh);
  modflow::add_column_variables(flows, mesh);
  note_steps(files, *flows, mesh);

  StoredFlow flow;
  flow.times = flows->times;
  flow.is_stepwise = true;
  flow.record = [flows](const std::size_t record) { return flows->read(record); };
  flow.wells = flows->find_wells();
  const std::optional<std::vector<double>> start = flows->start_saturations();
  flow.start_saturations = start.value_or(std::vector<double>());
  if (!start)
    mesh.notes.emplace_back("The initial heads are not among the model's files, so the water "
                            "table starts where the first step ends.");
  const FlowRecord last = flows->read(flow.times.size() - 1);
  Digest digest;
  digest.add(flows->budget.checksum());
  digest.add_all(flow.times);
  digest.add_all(last.face_flows);
  digest.add_all(last.saturations);
  digest.add_all(flow.start_saturations);
  flow.checksum = digest.value();
  return {std::move(mesh), std::move(flow)};
}

ModflowLayout read_modflow_layout(const Entry &file)
{
  return modflow::read_grid(modflow::find_model_files(file).grid).layout;
}
} // namespace bmz
