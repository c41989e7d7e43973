#pragma once

// The second part of a zoom step: the patch bubbles' traces, from sums of Schur complements.

#include "kernel.h"

namespace bmz
{
/// Adds one cell's equations for the trace to a patch's @p rows, whose last columns are the loads.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::add_member(const Patch::Member &member, const int width, Number *rows)
{
  const int n = static_cast<int>(member.support.size());
  const int *support = member.support.data();
  const int *unknowns = member.unknowns.data();
  for (int i = 0; i < n; ++i)
  {
    const Number *source = schur(member.kind) + support[i] * n_kept;
    Number *row = rows + unknowns[i] * width;
    for (int j = 0; j < n; ++j)
      row[unknowns[j]] += source[support[j]];
    for (int k = 0; k < Sizes::bubbles_per_edge; ++k)
      for (int l = 0; l < nv; ++l)
        row[width - Sizes::bubbles_per_edge + k] += source[n_boundary + l] * member.loads[k][l];
  }
}

/// Copies the solutions from a patch's @p n rows into one cell's traces.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::store_traces(const Patch::Member &member, const int n,
                                         const Number *rows)
{
  const int width = n + Sizes::bubbles_per_edge;
  for (const Patch::Piece &piece : member.pieces)
  {
    const std::vector<int> &support = mesh.traces[piece.function].support;
    for (std::size_t i = 0; i < support.size(); ++i)
      trace(member.kind, piece.function)[support[i]] =
          rows[member.unknowns[piece.entries[i]] * width + n + piece.load] * piece.fractions[i];
  }
}

template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::solve_mirrored(const Patch &patch)
{
  const int n = patch.n_unknowns;
  const int width = n + Sizes::bubbles_per_edge;
  clear(scratch, n * width);
  for (const Patch::Member &cell : patch.members)
    add_member(cell, width, scratch);
  if constexpr (dim == 3)
    solve_in_blocks(scratch, n, width);
  else
    solve_in_place(scratch, n, width);
  for (const Patch::Member &cell : patch.members)
    store_traces(cell, n, scratch);
}

template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::write_side(const int side)
{
  Number *rows = side_rows(at.sides, side);
  clear(rows, at.side_rows * at.side_width);
  add_member(mesh.half_patches[side], at.side_width, rows);
  for (int i = 0; i < at.side_rows; ++i)
    for (int j = 0; j < at.side_width; ++j)
      rows[i * at.side_width + j] *= data[j < at.side_rows ? at.form_weight : at.load_weight];
}

/// On the boundary the neighbour's place is taken by ½ |a·n| (u, v) on the edge. That completes
/// the skew-symmetric form to ∂u/∂n = 0 where the flow leaves, and to no total flux where it
/// enters.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::solve_exact(const int side)
{
  const int n = at.side_rows;
  const int width = at.side_width;
  Number *rows = side_rows(at.neighbors, side);
  for (int i = 0; i < n * width; ++i)
    rows[i] += side_rows(at.sides, side)[i];

  // Along the edge, subedge s has its first vertex at s·stride − 1, and its bubbles behind it.
  const int stride = 1 + Sizes::bubbles_per_edge;
  const int m = Sizes::n_per_side;
  const Number *means = finer(0) + at.layout.sides + side * m * m;
  for (int s = 0; s < mesh.factor; ++s)
  {
    const auto position = [&](const int f)
    { return s * stride - 1 + (f < n_side_vertices ? f * stride : f - 1); };
    for (int i = 0; i < m; ++i)
      for (int j = 0; j < m; ++j)
        if (std::min(position(i), position(j)) >= 0 && std::max(position(i), position(j)) < n)
          rows[position(i) * width + position(j)] += data[at.open + side] * means[i * m + j];
  }
  solve_in_place(rows, n, width);
  store_traces(mesh.half_patches[side], n, rows);
}
} // namespace bmz
