#pragma once

#include <bmz/dg/contacts.h>
#include <bmz/dg/outlets.h>

namespace bmz
{
/// The pattern of a matrix that couples each cell to itself and its neighbors. Each row begins with
/// the cell's own block.
void make_dg_pattern(const DgSpace &space, SparseMatrix &matrix);

/// Sets the own block of an own @p cell.
void set_own_block(const DgSpace &space, int cell, const Block &block, SparseMatrix &matrix);

/// What assemble_dg_form() leaves beside the matrix.
struct DgForm
{
  /// For each own cell. They are not in the matrix yet.
  std::vector<Block> own_blocks;
  /// In how many own cells the diffusion through the faces outweighs the flow and @p rate times the
  /// mass.
  int n_diffusive_cells = 0;
  /// Those of them that are no wall layers.
  int n_diffusive_user_cells = 0;
};

/// Assembles div(a u) − div(D∇u) with upwind fluxes and a weighted symmetric interior penalty, and
/// the @p outlets. Unless the form is @p conservative, it takes off the divergence that no well or
/// exchange explains. Adds what is left of that to the @p range. Does not communicate.
DgForm assemble_dg_form(const DgSpace &space, const DgFlow &flow,
                        const std::vector<CellDiffusion> &diffusions, const Outlets &outlets,
                        const DgContacts &contacts, bool conservative, const WeightedMass &mass,
                        double rate, DataRange &range, SparseMatrix &matrix);
} // namespace bmz
