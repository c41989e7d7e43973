#include "flows.h"

#include <bmz/base/failure.h>
#include <bmz/base/limits.h>
#include <bmz/base/round_off.h>
#include <bmz/input/text.h>

#include "array_file.h"
#include "record_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz::modflow
{
namespace
{
/// Every array but the flows between cells is one, as are the interbeds of CSUB.
bool is_storage(const Term &term)
{
  return term.is_list ? starts_with(term.text, "CSUB-") : !term.is_face_flows();
}

bool is_exchange(const Term &term)
{
  return term.is_list && !is_storage(term) && !starts_with(term.text, "DATA-");
}

bool is_evaporation(const Term &term)
{
  return starts_with(term.text, "EVT") || term.text == "UZF-GWET";
}

/// Roots draw from the whole cell. Through its top, the solute would gather in a layer of no depth.
bool crosses_top(const Term &term)
{
  return starts_with(term.text, "RCH") || (starts_with(term.text, "UZF") && !is_evaporation(term));
}

/// What UZF evaporates is a part of its own, as it leaves the solute behind.
std::string part_name(const Term &term)
{
  const std::string &name = term.package.empty() ? term.text : term.package;
  return term.text == "UZF-GWET" ? name + "-GWET" : name;
}

const Term *saturation_term(const SavedStep &step)
{
  for (const Term &term : step.terms)
    if (term.text == "DATA-SAT" && term.columns.size() == 1)
      return &term;
  return nullptr;
}
} // namespace

Flows::Flows(ModelFiles model_files, Grid model_grid, std::vector<FaceShare> face_shares,
             const int n_faces, const TimeChoice &choice, const std::string &place)
    : files(std::move(model_files)), grid(std::move(model_grid)), budget(files.budget, grid),
      shares(std::move(face_shares)), n_faces(n_faces)
{
  choose_steps(choice, place);
  find_packages();
  for (const SavedStep *step : steps)
    heads_of(*step);
  std::vector<bool> has_face(grid.connections.size());
  for (const FaceShare &share : shares)
    has_face[share.connection] = true;
  for (int c = 0; c < static_cast<int>(has_face.size()); ++c)
    if (!has_face[c])
      faceless.push_back(c);
}

void Flows::choose_steps(const TimeChoice &choice, const std::string &place)
{
  const std::vector<SavedStep> &all = budget.steps();
  double previous_end = 0;
  for (const SavedStep &step : all)
  {
    const double slack = 1e-9 * step.end;
    const bool is_last = &step == &all.back();
    const bool is_chosen =
        choice.kind == TimeChoice::Kind::latest
            ? is_last
            : choice.kind != TimeChoice::Kind::between ||
                  (step.end >= choice.first - slack && step.end <= choice.last + slack);
    // A steady period may have no length.
    if (is_chosen && (step.end > previous_end || (is_last && steps.empty())))
    {
      start = steps.empty() ? previous_end : start;
      steps.push_back(&step);
      times.push_back(step.end - start);
    }
    previous_end = step.end;
  }
  if (steps.empty())
    throw InputError(fmt::format(
        "{}: no step in {} ends between the times {} and {}. Its steps end "
        "from {} to {}.",
        place, budget.path(), choice.first, choice.last, all.front().end, all.back().end));
}

void Flows::find_packages()
{
  std::set<std::string> names;
  for (const SavedStep *step : steps)
    for (const Term &term : step->terms)
      if (is_exchange(term))
      {
        if (std::size_t(part_of(term)) == packages.size())
          packages.push_back({part_name(term), is_evaporation(term)});
        names.insert(term.columns.begin(), term.columns.end());
        if (packages.size() + names.size() > limits::list_entries)
          throw InputError(fmt::format("{}: there are more packages and columns than the limit of "
                                       "{}.",
                                       budget.path(), limits::list_entries));
      }
  columns.assign(names.begin(), names.end());
}

int Flows::part_of(const Term &term) const
{
  const std::string name = part_name(term);
  return static_cast<int>(std::find_if(packages.begin(), packages.end(),
                                       [&](const Package &p) { return p.name == name; }) -
                          packages.begin());
}

/// Null if the step's saturations need none.
const HeadFile::Step *Flows::heads_of(const SavedStep &step)
{
  if (saturation_term(step) != nullptr ||
      std::find(grid.is_convertible.begin(), grid.is_convertible.end(), true) ==
          grid.is_convertible.end())
    return nullptr;
  const std::string &path = files.heads;
  if (!heads && !path.empty())
    for (const HeadFile::Step &saved : heads.emplace(path, grid.layout).steps())
      if (saved.layers.size() == std::size_t(grid.layout.n_layers))
        head_steps[{saved.number.period, saved.number.step}] = &saved;
  const auto found = head_steps.find({step.number.period, step.number.step});
  if (found == head_steps.end())
    throw InputError(fmt::format(
        "{}: {} has no heads{}, which tell how full the convertible cells are. Save the heads "
        "whenever the budget is saved, or give NPF the option SAVE_SATURATION.",
        path.empty() ? budget.path() : path, step.number.describe(),
        path.empty() ? "" : " for some layer"));
  return found->second;
}

std::vector<double> Flows::face_flows(const SavedStep &step,
                                      const std::vector<double> &stored) const
{
  std::vector<double> flows(n_faces);
  double greatest = 0;
  for (std::size_t face = 0; face < shares.size(); ++face)
  {
    flows[face] = shares[face].factor * stored[grid.connections[shares[face].connection].position];
    greatest = std::max(greatest, std::abs(flows[face]));
  }
  // Cells that share an edge of no length are joined too, but nothing passes between them.
  for (const int c : faceless)
    if (const auto &[cells, position] = grid.connections[c];
        std::abs(stored[position]) > 1e-10 * greatest)
      throw InputError(fmt::format(
          "{}: water flows from {} to {} in {}, but their outlines neither share a side nor lie, "
          "convex, above each other.",
          grid.name, grid.describe(cells[stored[position] > 0 ? 1 : 0]),
          grid.describe(cells[stored[position] > 0 ? 0 : 1]), step.number.describe()));
  return flows;
}

/// For the heads of all nodes.
std::vector<double> Flows::saturations_at(const std::vector<double> &levels) const
{
  std::vector<double> values(grid.layout.n_cells(), 1.0);
  for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
    if (const double head = levels[grid.layout.nodes[cell]]; std::abs(head) >= no_value)
      values[cell] = 0;
    else if (grid.is_convertible[cell])
      values[cell] = std::clamp(
          (head - grid.bottoms[cell]) / (grid.tops[cell] - grid.bottoms[cell]), 0.0, 1.0);
  return values;
}

std::vector<double> Flows::saturations(const SavedStep &step)
{
  std::vector<double> values(grid.layout.n_cells(), 1.0);
  if (const Term *term = saturation_term(step))
  {
    const CellList list = budget.read_list(step, *term);
    for (std::size_t k = 0; k < list.cells.size(); ++k)
      values[list.cells[k]] = std::clamp(list.values[2 * k + 1], 0.0, 1.0);
  }
  else if (const HeadFile::Step *saved = heads_of(step); saved != nullptr && heads)
    values = saturations_at(heads->read(*saved));
  for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
    if (std::isnan(values[cell]))
      throw InputError(fmt::format("{}: the head of {} is not a number in {}.", budget.path(),
                                   grid.describe(cell), step.number.describe()));
  return values;
}

/// No result file has the initial heads, so they come from the package IC.
std::optional<std::vector<double>> Flows::start_saturations()
{
  const FlowRecord first = read(0);
  if (steps.size() == 1 || first.storage_flows.empty() ||
      std::count(grid.is_convertible.begin(), grid.is_convertible.end(), true) == 0)
    return std::vector<double>();
  std::vector<double> values;
  attempt(
      [&]
      {
        const std::size_t n = grid.layout.n_nodes();
        if (steps[0] != &budget.steps().front())
          values = saturations(*(steps[0] - 1));
        else if (const auto levels =
                     read_array_file({files.initial_heads, ""}, "strt", grid.layout, n);
                 levels.size() == n)
          values = saturations_at(levels);
      });
  if (values.empty())
    return std::nullopt;
  // Storage tells where the water table has moved. A given head holds from the start.
  for (std::size_t cell = 0; cell < values.size(); ++cell)
    if (first.storage_flows[cell] == 0 || std::isnan(values[cell]))
      values[cell] = first.saturations.empty() ? 1 : first.saturations[cell];
  return values;
}

FlowRecord Flows::read(const std::size_t record)
{
  const SavedStep &step = *steps.at(record);
  FlowRecord flow;
  std::vector<double> connection_flows(grid.n_positions);
  std::vector<std::size_t> moved_seepage;
  for (const Term &term : step.terms)
  {
    if (is_storage(term))
      flow.storage_flows.resize(grid.layout.n_cells());
    if (term.is_face_flows())
      connection_flows = budget.read_array(step, term);
    else if (!term.is_list)
    {
      const std::vector<double> released = budget.read_array(step, term);
      for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
        flow.storage_flows[cell] += released[grid.layout.nodes[cell]];
    }
    else if (is_storage(term) || is_exchange(term))
    {
      const CellList list = budget.read_list(step, term);
      const Exchange kind{part_of(term), 0, 0, crosses_top(term)};
      const bool is_stored = is_storage(term);
      for (std::size_t k = 0; term.text == "UZF-GWD TO-MVR" && k < list.cells.size(); ++k)
        moved_seepage.push_back(flow.exchanges.size() + k);
      for (std::size_t k = 0; k < list.cells.size(); ++k)
        if (const double q = list.values[k * (1 + term.columns.size())]; is_stored)
          flow.storage_flows[list.cells[k]] += q;
        else
          flow.exchanges.push_back({kind.part, list.cells[k], q, kind.through_top});
    }
  }
  // Some versions count the seepage that UZF hands to a mover in its own record too.
  const auto missing = [&] { return find_missing_flow(grid, files, step, connection_flows, flow); };
  if (!moved_seepage.empty() && missing())
    for (const std::size_t k : moved_seepage)
      flow.exchanges[k].flow = 0;
  if (const std::optional<std::string> message = missing())
    throw InputError(*message);
  flow.face_flows = face_flows(step, connection_flows);
  flow.saturations = saturations(step);
  const auto drop_if_all = [](const double usual, std::vector<double> &values)
  {
    if (std::all_of(values.begin(), values.end(), [usual](const double v) { return v == usual; }))
      values.clear();
  };
  drop_if_all(1, flow.saturations);
  drop_if_all(0, flow.storage_flows);
  return flow;
}

std::vector<StoredFlow::Well> Flows::find_wells()
{
  std::set<std::pair<int, int>> places;
  for (const SavedStep *step : steps)
    for (const Term &term : step->terms)
      if (term.is_list && (term.text == "WEL" || term.text == "MAW"))
        for (const int cell : budget.read_list(*step, term).cells)
          places.emplace(part_of(term), cell);
  std::vector<StoredFlow::Well> wells;
  for (const auto &[part, cell] : places)
  {
    using Kind = ModflowLayout::Kind;
    const auto [layer, row, column] = grid.layout.indices(grid.layout.nodes[cell]);
    const std::string &name = packages[part].name;
    wells.push_back({part, cell,
                     grid.layout.kind == Kind::dis
                         ? fmt::format("{}_{}_{}_{}", name, layer, row, column)
                     : grid.layout.kind == Kind::disv ? fmt::format("{}_{}_{}", name, layer, column)
                                                      : fmt::format("{}_{}", name, column)});
  }
  return wells;
}

void Flows::add_auxiliary(const std::size_t record, const std::string &column, StoredValues &values)
{
  const SavedStep &step = *steps[record];
  for (const Term &term : step.terms)
  {
    if (!is_exchange(term))
      continue;
    const CellList list = budget.read_list(step, term);
    const std::vector<std::string> &names = term.columns;
    const std::size_t k = std::find(names.begin(), names.end(), column) - names.begin();
    if (k == names.size())
      values.faults.push_back(
          {values.n_sites, fmt::format("{}: the package {} has no auxiliary column {}. Give it a "
                                       "condition of its own.",
                                       budget.path(), part_name(term), column)});
    for (std::size_t row = 0; row < list.cells.size(); ++row)
    {
      const double value =
          k < names.size() ? list.values[row * (1 + names.size()) + 1 + k] : HUGE_VAL;
      if (k < names.size() && !std::isfinite(value))
        values.faults.push_back(
            {values.n_sites, fmt::format("{}: the column {} of {} is not finite at {} in {}.",
                                         budget.path(), column, part_name(term),
                                         grid.describe(list.cells[row]), step.number.describe())});
      values.sites.firsts.push_back(values.n_sites++);
      values.sites.values.push_back(std::isfinite(value) ? value : std::nan(""));
      values.exchange_cells.push_back(list.cells[row]);
    }
  }
}
} // namespace bmz::modflow
