#pragma once

// The second part of a zoom step: the patch bubbles' traces, from sums of Schur complements.

#include "kernel.h"

namespace bmz
{
/// Adds one cell's equations for the trace of @p functions to a patch's @p rows, whose last
/// columns are the loads. Without @p unknowns the patch is numbered like the cell's support.
template <typename Number, int nv>
void Kernel<Number, nv>::add_half(const int parent, const int *functions, const int *unknowns,
                                  const int width, Number *rows)
{
  const std::vector<int> &support = mesh.traces[functions[0]].support;
  const int n = static_cast<int>(support.size());
  const auto unknown = [unknowns](const int i) { return unknowns != nullptr ? unknowns[i] : i; };
  for (int i = 0; i < n; ++i)
  {
    const Number *source = schur(parent) + support[i] * n_outer;
    Number *row = rows + unknown(i) * width;
    for (int j = 0; j < n; ++j)
      row[unknown(j)] += source[support[j]];
    for (int k = 0; k < e.bubbles_per_edge; ++k)
      for (int l = 0; l < nv; ++l)
        row[width - e.bubbles_per_edge + k] +=
            source[n_boundary + l] * mesh.traces[functions[k]].load[l];
  }
}

/// Copies the solutions from a patch's @p n rows into one cell's traces.
template <typename Number, int nv>
void Kernel<Number, nv>::store_traces(const int parent, const int *functions, const int *unknowns,
                                      const int n, const Number *rows)
{
  for (int k = 0; k < e.bubbles_per_edge; ++k)
  {
    const std::vector<int> &support = mesh.traces[functions[k]].support;
    for (int i = 0; i < static_cast<int>(support.size()); ++i)
      trace(parent, functions[k])[support[i]] =
          rows[(unknowns != nullptr ? unknowns[i] : i) * (n + e.bubbles_per_edge) + n + k];
  }
}

template <typename Number, int nv>
void Kernel<Number, nv>::solve_mirrored(const Patch &patch)
{
  const int n = patch.n_unknowns;
  const int width = n + e.bubbles_per_edge;
  clear(scratch, n * width);
  for (const Patch::Member &cell : patch.members)
    add_half(cell.kind, cell.functions.data(), cell.unknowns.data(), width, scratch);
  solve_in_place(scratch, n, width);
  for (const Patch::Member &cell : patch.members)
    store_traces(cell.kind, cell.functions.data(), cell.unknowns.data(), n, scratch);
}

template <typename Number, int nv>
void Kernel<Number, nv>::write_side(const int side)
{
  Number *rows = side_rows(at.sides, side);
  clear(rows, at.side_rows * at.side_width);
  add_half(0, &e.side_functions[side][2], nullptr, at.side_width, rows);
  for (int i = 0; i < at.side_rows; ++i)
    for (int j = 0; j < at.side_width; ++j)
      rows[i * at.side_width + j] *= data[at.weights + (j < at.side_rows ? 0 : 1)];
}

/// On the boundary the neighbour's place is taken by ½ |a·n| (u, v) on the edge. That completes
/// the skew-symmetric form to ∂u/∂n = 0 where the flow leaves, and to no total flux where it
/// enters.
template <typename Number, int nv>
void Kernel<Number, nv>::solve_exact(const int side)
{
  const int n = at.side_rows;
  const int width = at.side_width;
  Number *rows = side_rows(at.neighbors, side);
  for (int i = 0; i < n * width; ++i)
    rows[i] += side_rows(at.sides, side)[i];

  // Along the edge, subedge s has its first vertex at s·stride − 1, and its bubbles behind it.
  const int stride = 1 + e.bubbles_per_edge;
  const int m = e.n_per_side;
  const Number *means = finer(0) + at.level.sides + side * m * m;
  for (int s = 0; s < mesh.factor; ++s)
  {
    const auto position = [&](const int f)
    { return s * stride - 1 + (f < 2 ? f * stride : f - 1); };
    for (int i = 0; i < m; ++i)
      for (int j = 0; j < m; ++j)
        if (std::min(position(i), position(j)) >= 0 && std::max(position(i), position(j)) < n)
          rows[position(i) * width + position(j)] += data[at.open + side] * means[i * m + j];
  }
  solve_in_place(rows, n, width);
  store_traces(0, &e.side_functions[side][2], nullptr, n, rows);
}
} // namespace bmz
