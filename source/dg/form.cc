#include <bmz/base/round_off.h>
#include <bmz/dg/form.h>
#include <bmz/error.h>

#include <algorithm>
#include <limits>

namespace bmz
{
namespace
{
/// The cells whose blocks a cell's rows hold, itself first. A ghost's have only own cells besides.
IndexLists coupled_cells(const DgSpace &space)
{
  const FaceTopology &mesh = space.mesh;
  const IndexLists sides = sides_of_cells(mesh, mesh.n_cells);
  IndexLists cells;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    cells.items.push_back(cell);
    for (const int index : sides[cell])
      if (const FaceSide side = FaceSide::from_index(index); side.face < mesh.n_inner_faces())
        if (const int other = side.opposite().cell(mesh);
            std::find(cells.items.begin() + cells.starts.back(), cells.items.end(), other) ==
            cells.items.end())
          cells.items.push_back(other);
    cells.close();
  }
  return cells;
}

void add_block(const DgSpace &space, const int cell, const int other, const Block &block,
               SparseMatrix &matrix)
{
  const int n = space.n_functions();
  const int *columns = matrix.row_columns(cell * n);
  int offset = 0;
  while (columns[offset] != other * n)
    offset += n;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      matrix.values[matrix.starts[cell * n + i] + offset + j] += block[i][j];
}

/// The terms of one inner face in the equations of the cell on its @p near side, for the @p flows
/// out of that. Each side's flux weighs by the other's conductance. Returns the penalty.
double add_face(const std::vector<TracePoint> &near, const std::vector<TracePoint> &far,
                const double *flows, const double sign, Block &own, Block &coupling)
{
  double penalties = 0;
  for (std::size_t q = 0; q < near.size(); ++q)
  {
    const TracePoint &a = near[q], &b = far[q];
    const double w = sign * flows[q], conductances = a.conductance + b.conductance;
    const double weight = conductances > 0 ? b.conductance / conductances : 0;
    const double penalty = penalty_factor * weight * a.conductance;
    penalties += penalty;

    Linear from_near{}, from_far{};
    add(std::max(w, 0.0) + penalty, a.values, from_near);
    add(-weight, a.fluxes, from_near);
    add(std::min(w, 0.0) - penalty, b.values, from_far);
    add(1 - weight, b.fluxes, from_far);
    add(1, a.values, from_near, own);
    add(1, a.values, from_far, coupling);
    add(-weight, a.fluxes, a.values, own);
    add(weight, a.fluxes, b.values, coupling);
  }
  return penalties;
}
} // namespace

void make_dg_pattern(const DgSpace &space, SparseMatrix &matrix)
{
  const int n = space.n_functions();
  const IndexLists cells = coupled_cells(space);
  if (cells.items.size() * n * n > std::size_t(std::numeric_limits<int>::max()))
    throw InputError("the mesh is too large: a rank's matrix has more entries than 32-bit indices "
                     "can count. Take more ranks.");
  matrix.block_size = n;
  matrix.starts.assign(1, 0);
  for (int row = 0; row < cells.size() * n; ++row)
    matrix.starts.push_back(matrix.starts.back() + cells[row / n].size() * n);
  matrix.columns.reserve(cells.items.size() * n);
  for (const int other : cells.items)
    for (int j = 0; j < n; ++j)
      matrix.columns.push_back(other * n + j);
}

void set_own_block(const DgSpace &space, const int cell, const Block &block, SparseMatrix &matrix)
{
  const int n = space.n_functions();
  for (int i = 0; i < n; ++i)
    std::copy_n(block[i].begin(), n, &matrix.values[matrix.starts[cell * n + i]]);
}

DgForm assemble_dg_form(const DgSpace &space, const DgFlow &flow,
                        const std::vector<CellDiffusion> &diffusions, const Outlets &outlets,
                        const bool conservative, const WeightedMass &mass, const double rate,
                        DataRange &range, SparseMatrix &matrix)
{
  matrix.values.assign(matrix.n_entries(), 0.0);
  DgForm form{std::vector<Block>(space.n_owned)};
  std::vector<double> divergences(space.n_owned, 0.0);
  std::vector<bool> has_well(space.n_owned, false);
  for (const Outlet &outlet : outlets.faces)
    add(1, outlet.matrix, form.own_blocks[outlet.cell]);
  const auto add_inner_outlet = [&](const Outlet &outlet)
  {
    add(1, outlet.matrix, form.own_blocks[outlet.cell]);
    divergences[outlet.cell] += outlet.flow;
  };
  std::for_each(outlets.exchanges.begin(), outlets.exchanges.end(), add_inner_outlet);
  for (const std::vector<Outlet> &point : outlets.points)
    for (const Outlet &outlet : point)
    {
      add_inner_outlet(outlet);
      has_well[outlet.cell] = has_well[outlet.cell] || outlet.flow != 0;
    }

  CellAdvection advection(space);
  TraceSampler near(space, diffusions), far(space, diffusions);
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    Block &own = form.own_blocks[cell];
    advection.reinit(cell, flow);
    add(1, advection.form(), own);
    add(1, diffusion_form(space.moments[cell], diffusions[cell]), own);

    // Storage releases water with the cell's own value. A well's term speaks of mass.
    const double released = flow.storage_flows.empty() ? 0 : flow.storage_flows[cell];
    const double divergence = divergences[cell] + advection.outflow - released;
    const bool keeps_divergence = conservative || has_well[cell];
    add(-released - (keeps_divergence ? 0 : divergence), identity_block, own);
    if (keeps_divergence && std::abs(divergence) > round_off::solves * advection.throughflow)
      range.add(divergence, 0);

    double penalties = 0;
    for (const int index : space.sides[cell])
      if (const FaceSide side = FaceSide::from_index(index); side.face < space.mesh.n_inner_faces())
      {
        const int other = side.opposite().cell(space.mesh);
        Block coupling{};
        penalties +=
            add_face(near.on(side), far.on(side.opposite()),
                     &flow.point_flows[space.point_starts[side.face]], side.sign(), own, coupling);
        if (other == cell)
          add(1, coupling, own);
        else
          add_block(space, cell, other, coupling, matrix);
      }
    const double typical_penalty = penalties / space.sides[cell].size();
    form.n_diffusive_cells +=
        typical_penalty > advection.throughflow + rate * mass.total(cell) ? 1 : 0;
  }
  return form;
}
} // namespace bmz
