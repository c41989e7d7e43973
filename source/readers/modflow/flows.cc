#include "flows.h"

#include <bmz/base/limits.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>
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

bool crosses_top(const Term &term)
{
  return starts_with(term.text, "RCH") || starts_with(term.text, "UZF") || is_evaporation(term);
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

Flows::Flows(const ModelFiles &files, Grid model_grid, std::vector<FaceShare> face_shares,
             const int n_faces, const TimeChoice &choice, const std::string &place)
    : grid(std::move(model_grid)), budget(files.budget, grid), shares(std::move(face_shares)),
      n_faces(n_faces)
{
  choose_steps(choice, place);
  find_packages();
  find_heads(files.heads);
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

void Flows::find_heads(const std::string &path)
{
  head_steps.resize(steps.size());
  if (std::count(grid.is_convertible.begin(), grid.is_convertible.end(), true) == 0)
    return;
  std::map<std::pair<int, int>, const HeadFile::Step *> saved;
  for (std::size_t k = 0; k < steps.size(); ++k)
  {
    if (saturation_term(*steps[k]) != nullptr)
      continue;
    if (!heads && !path.empty())
      for (const HeadFile::Step &step : heads.emplace(path, grid.layout).steps())
        if (step.layers.size() == std::size_t(grid.layout.n_layers))
          saved[{step.number.period, step.number.step}] = &step;
    head_steps[k] = saved[{steps[k]->number.period, steps[k]->number.step}];
    if (head_steps[k] == nullptr)
      throw InputError(fmt::format(
          "{}: {} has no heads{}, which tell how full the convertible cells are. Save the heads "
          "whenever the budget is saved, or give NPF the option SAVE_SATURATION.",
          path.empty() ? budget.path() : path, steps[k]->number.describe(),
          path.empty() ? "" : " for some layer"));
  }
}

std::vector<double> Flows::face_flows(const SavedStep &step, const Term &term)
{
  const std::vector<double> stored = budget.read_array(step, term);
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

std::vector<double> Flows::saturations(const std::size_t record)
{
  const SavedStep &step = *steps[record];
  std::vector<double> values(grid.layout.n_cells(), 1.0);
  if (const Term *term = saturation_term(step))
  {
    const CellList list = budget.read_list(step, *term);
    for (std::size_t k = 0; k < list.cells.size(); ++k)
      values[list.cells[k]] = list.values[2 * k + 1];
  }
  else if (heads && head_steps[record] != nullptr)
  {
    const std::vector<double> levels = heads->read(*head_steps[record]);
    for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
      if (const double head = levels[grid.layout.nodes[cell]]; std::abs(head) >= no_value)
        values[cell] = 0;
      else if (grid.is_convertible[cell])
        values[cell] = (head - grid.bottoms[cell]) / (grid.tops[cell] - grid.bottoms[cell]);
  }
  for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
  {
    if (std::isnan(values[cell]))
      throw InputError(fmt::format("{}: the head of {} is not a number in {}.", budget.path(),
                                   grid.describe(cell), step.number.describe()));
    values[cell] = std::clamp(values[cell], 0.0, 1.0);
  }
  if (std::all_of(values.begin(), values.end(), [](const double s) { return s == 1; }))
    values.clear();
  return values;
}

FlowRecord Flows::read(const std::size_t record)
{
  const SavedStep &step = *steps.at(record);
  FlowRecord flow;
  flow.face_flows.resize(n_faces);
  for (const Term &term : step.terms)
  {
    if (is_storage(term))
      flow.storage_flows.resize(grid.layout.n_cells());
    if (term.is_face_flows())
      flow.face_flows = face_flows(step, term);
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
      for (std::size_t k = 0; k < list.cells.size(); ++k)
        if (const double q = list.values[k * (1 + term.columns.size())]; is_stored)
          flow.storage_flows[list.cells[k]] += q;
        else
          flow.exchanges.push_back({kind.part, list.cells[k], q, kind.through_top});
    }
  }
  flow.saturations = saturations(record);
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

std::size_t Flows::record_at(const double time) const
{
  return std::upper_bound(times.begin(), times.end() - 1, time) - times.begin();
}

double Flows::auxiliary(const std::size_t record, const std::string &column, std::size_t exchange)
{
  const SavedStep &step = *steps[record];
  if (held_record != record)
  {
    held_record.reset();
    held_lists.clear();
    for (const Term &term : step.terms)
      if (is_exchange(term))
        held_lists.emplace_back(&term, budget.read_list(step, term));
    held_record = record;
  }
  for (const auto &[term, list] : held_lists)
  {
    if (exchange >= list.cells.size())
    {
      exchange -= list.cells.size();
      continue;
    }
    const std::vector<std::string> &names = term->columns;
    const std::size_t k = std::find(names.begin(), names.end(), column) - names.begin();
    if (k == names.size())
      throw InputError(fmt::format("{}: the package {} has no auxiliary column {}. Give it a "
                                   "condition of its own.",
                                   budget.path(), part_name(*term), column));
    const double value = list.values[exchange * (1 + names.size()) + 1 + k];
    if (!std::isfinite(value))
      throw InputError(fmt::format("{}: the column {} of {} is not finite at {} in {}.",
                                   budget.path(), column, part_name(*term),
                                   grid.describe(list.cells[exchange]), step.number.describe()));
    return value;
  }
  throw std::logic_error("The record has no such exchange.");
}
} // namespace bmz::modflow
