#include <bmz/base/round_off.h>
#include <bmz/base/wide_vectors.h>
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
  const int *columns = matrix.block_columns(cell * n);
  int offset = 0;
  while (*columns++ != other * n)
    offset += n;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      matrix.values[matrix.starts[cell * n + i] + offset + j] += block[i][j];
}

/// The upwind flux and the weighted symmetric interior penalty, between the traces of the owner and
/// the neighbor. The @p flows leave the owner. Each side's flux weighs by the other's conductance.
[[gnu::flatten]] BMZ_WIDE_VECTORS FaceBlocks face_blocks(const std::vector<TracePoint> &owner,
                                                         const std::vector<TracePoint> &neighbor,
                                                         const double *flows)
{
  FaceBlocks blocks;
  for (std::size_t q = 0; q < owner.size(); ++q)
  {
    const TracePoint &a = owner[q], &b = neighbor[q];
    const double conductances = a.conductance + b.conductance;
    const double weight = conductances > 0 ? b.conductance / conductances : 0;
    const double penalty = penalty_factor * weight * a.conductance;
    blocks.penalty += penalty;

    // The flux out of the owner is from_a·u_a + from_b·u_b.
    Linear from_a{}, from_b{};
    add(std::max(flows[q], 0.0) + penalty, a.values, from_a);
    add(-weight, a.fluxes, from_a);
    add(std::min(flows[q], 0.0) - penalty, b.values, from_b);
    add(1 - weight, b.fluxes, from_b);
    add(1, a.values, from_a, blocks.own[0]);
    add(1, a.values, from_b, blocks.coupling[0]);
    add(-1, b.values, from_b, blocks.own[1]);
    add(-1, b.values, from_a, blocks.coupling[1]);

    // The jump of u times the flux of v makes the diffusion symmetric.
    add(-weight, a.fluxes, a.values, blocks.own[0]);
    add(weight, a.fluxes, b.values, blocks.coupling[0]);
    add(weight - 1, b.fluxes, b.values, blocks.own[1]);
    add(1 - weight, b.fluxes, a.values, blocks.coupling[1]);
  }
  return blocks;
}

/// Adds each inner face once, while the first of its cells passes. Returns the sum of the penalties
/// on each own cell's faces.
std::vector<double> add_inner_faces(const DgSpace &space, const DgFlow &flow,
                                    const std::vector<CellDiffusion> &diffusions,
                                    const DgContacts &contacts, std::vector<Block> &own_blocks,
                                    SparseMatrix &matrix)
{
  const FaceTopology &mesh = space.mesh;
  std::vector<double> penalties(space.n_owned, 0.0);
  TraceSampler owners(space, diffusions), neighbors(space, diffusions);
  const auto add_face = [&](const int face)
  {
    const std::vector<TracePoint> &owner = owners.on({face, false}),
                                  &neighbor = neighbors.on({face, true});
    const double *flows = &flow.point_flows[space.point_starts[face]];
    const DgContacts::Contact *contact = contacts.on(face);
    const FaceBlocks blocks = contact != nullptr ? contacts.blocks(*contact, owner, neighbor, flows)
                                                 : face_blocks(owner, neighbor, flows);
    const std::array<int, 2> cells = {mesh.owners[face], mesh.neighbors[face]};
    for (int k = 0; k < 2; ++k)
      if (cells[k] < space.n_owned)
      {
        penalties[cells[k]] += blocks.penalty;
        add(1, blocks.own[k], own_blocks[cells[k]]);
        if (cells[0] == cells[1])
          add(1, blocks.coupling[k], own_blocks[cells[k]]);
        else
          add_block(space, cells[k], cells[1 - k], blocks.coupling[k], matrix);
      }
  };
  for (int cell = 0; cell < space.n_owned; ++cell)
    for (const int index : space.sides[cell])
      if (const FaceSide side = FaceSide::from_index(index);
          side.face < mesh.n_inner_faces() &&
          std::pair(cell, side.of_neighbor) <
              std::pair(side.opposite().cell(mesh), !side.of_neighbor))
        add_face(side.face);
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
  matrix.columns.reserve(cells.items.size());
  for (const int other : cells.items)
    matrix.columns.push_back(other * n);
}

void set_own_block(const DgSpace &space, const int cell, const Block &block, SparseMatrix &matrix)
{
  const int n = space.n_functions();
  for (int i = 0; i < n; ++i)
    std::copy_n(block[i].begin(), n, &matrix.values[matrix.starts[cell * n + i]]);
}

DgForm assemble_dg_form(const DgSpace &space, const DgFlow &flow,
                        const std::vector<CellDiffusion> &diffusions, const Outlets &outlets,
                        const DgContacts &contacts, const bool conservative,
                        const WeightedMass &mass, const double rate, DataRange &range,
                        SparseMatrix &matrix)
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

  const std::vector<double> penalties =
      add_inner_faces(space, flow, diffusions, contacts, form.own_blocks, matrix);
  contacts.add_dilution(flow, range);
  CellAdvection advection(space);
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

    const double typical_penalty = penalties[cell] / space.sides[cell].size();
    if (typical_penalty > advection.throughflow + rate * mass.total(cell))
    {
      ++form.n_diffusive_cells;
      form.n_diffusive_user_cells += space.is_layer(cell) ? 0 : 1;
    }
  }
  return form;
}
} // namespace bmz
