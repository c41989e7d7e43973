#include <bmz/input/expression.h>
#include <bmz/mesh/case_outline.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// What the other ranks must know of a variable to stand in for it.
struct VariableOutline
{
  std::string name, place;
  std::optional<double> constant;
  StoredTimes timing;

  void pass_through(Channel &channel) { channel(name, place, constant, timing); }
};

StoredValues values_by_cell(const Field &field, const int n_cells)
{
  const std::vector<Point> anywhere(n_cells);
  std::vector<std::uint32_t> cells(n_cells);
  std::iota(cells.begin(), cells.end(), 0);
  StoredValues stored;
  stored.cells.values.resize(n_cells);
  field.evaluate({cells.size(), anywhere.data(), cells.data()}, stored.cells.values.data());
  return stored;
}
} // namespace

void share_outline(Case &files, MPI_Comm comm)
{
  FaceMesh &mesh = files.mesh;
  bool has_flow = files.flow.has_value();
  share(comm, mesh.dim, mesh.coordinates, mesh.n_cells, mesh.name, mesh.parts, mesh.part_kinds,
        mesh.part_sets, mesh.closes_unnamed_faces, mesh.other_groups, mesh.data_checksum,
        mesh.notes, has_flow);
  if (!has_flow)
    return;
  StoredFlow &flow = files.flow ? *files.flow : files.flow.emplace();
  share(comm, flow.times, flow.is_stepwise, flow.wells);
}

SharedVariables::SharedVariables(FaceMesh &mesh, MPI_Comm comm) : comm(comm)
{
  const auto stored_as = [&mesh](const std::string &name)
  {
    const auto found = mesh.stored_fields.find(name);
    return found != mesh.stored_fields.end() ? found->second : nullptr;
  };
  std::vector<VariableOutline> outlines;
  for (const auto &[name, field] : mesh.variables)
    outlines.push_back({name, field.place, field.constant,
                        stored_as(name) ? stored_as(name)->timing : StoredTimes()});
  share(comm, outlines);

  std::vector<Variable> variables;
  for (const VariableOutline &outline : outlines)
  {
    const auto own = this_rank(comm) == 0
                         ? mesh.variables.begin() + std::ptrdiff_t(variables.size())
                         : std::find_if(mesh.variables.begin(), mesh.variables.end(),
                                        [&](const Variable &v) { return v.name == outline.name; });
    const bool is_lacking = own == mesh.variables.end();
    Item item;
    item.stored = stored_as(outline.name);
    if (item.stored)
      item.stored->timing = outline.timing;
    if (this_rank(comm) == 0 && !item.stored)
      item.by_cell = [field = own->field, n = mesh.n_cells] { return values_by_cell(field, n); };
    if (!item.stored)
    {
      item.stored = std::make_shared<StoredField>(outline.timing, nullptr);
      item.stored->is_used = true;
    }
    variables.push_back(
        !is_lacking ? *own
                    : Variable{outline.name, outline.constant
                                                 ? constant_field(*outline.constant, outline.place)
                                                 : field_of(item.stored, outline.place)});
    if (!outline.constant && anywhere(is_lacking, comm))
      items.push_back(std::move(item));
  }
  mesh.variables = std::move(variables);
}

void SharedVariables::hold(const Shares &shares, const double time)
{
  if (shares != present)
  {
    present = shares;
    for (Item &item : items)
    {
      item.held.clear();
      share(comm, item.stored->is_used);
    }
    items.erase(std::remove_if(items.begin(), items.end(),
                               [](const Item &item) { return !item.stored->is_used; }),
                items.end());
  }
  for (Item &item : items)
    for (const double when : {0.0, time})
      for (const std::size_t record : item.stored->timing.blend(when).first)
        hold_record(item, record);
}

void SharedVariables::hold_record(Item &item, const std::size_t record)
{
  // That of the start, and those around the stages of a step.
  constexpr std::size_t most_held = 5;
  const auto found = std::find(item.held.begin(), item.held.end(), record);
  if (found != item.held.end())
    return item.held.splice(item.held.begin(), item.held, found);

  StoredValues computed;
  const StoredValues *whole = nullptr;
  on_first_rank(
      comm,
      [&] { whole = item.by_cell ? &(computed = item.by_cell()) : &item.stored->at(record); });
  StoredValues own =
      scatter(comm, [&](const int rank)
              { return rank == 0 ? StoredValues() : whole->restricted((*present)[rank]); });
  item.held.push_front(record);
  if (this_rank(comm) > 0)
    item.stored->give(record, std::move(own));
  if (item.held.size() <= most_held)
    return;
  if (this_rank(comm) > 0)
    item.stored->forget(item.held.back());
  item.held.pop_back();
}
} // namespace bmz
