#pragma once

#include <bmz/bubbles/cell_matrices.h>
#include <bmz/bubbles/zoom.h>
#include <bmz/equation/side_integrals.h>

#include <bitset>

namespace bmz
{
/// All that a cell's matrices depend on.
struct FormCell
{
  const LocalSpace &space;
  const CellMap &map;
  CellSamples coefficients;
  /// Without a level, the method has vertex functions only.
  const Bubbles &bubbles;
  /// Whether div(au) takes the place of a·∇u.
  bool conservative = false;
  /// Those with cells behind them.
  std::bitset<most_sides> inner_sides{};
};

/// A side of a cell on the boundary. Its condition is ε ∂u/∂n + α u = g, or else Dirichlet's.
struct BoundarySide
{
  AtSidePoints<> outflow{}; ///< a·n
  AtSidePoints<> alpha{};
  /// What unchecked_inflow() finds for the side.
  double inflow = 0;
  bool conservative = false;
  /// For SideIntegrals::add_bubble_slopes(). `Data = interpolated` keeps the paper's plain sides.
  bool damps_slopes = true;
};

/// Computes a cell's contribution to the discrete equation, which source/equation/form.cc writes
/// out.
void integrate_form(const FormCell &cell, const CellMatrices &result);

/// Adds the terms of a side on the boundary to its cell's @p form.
void add_boundary_terms(const SideIntegrals &integrals, const BoundarySide &side, double *form);
} // namespace bmz
