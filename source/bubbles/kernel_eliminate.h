#pragma once

// The first part of a zoom step: the submesh's matrix and its Schur complement.

#include "kernel.h"

namespace bmz
{
/// Builds a subcell's bordered matrix and condenses its element bubbles. The finer level gives the
/// entries among bubbles. Those with a vertex function follow from moments, for the subcell's own
/// coefficients, and so lose no digits from level to level.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::condense_subcell(const int kind)
{
  const int n = n_local;
  const double volume = sub_measure(dim);
  const double form_factor = volume * (mesh.factor * mesh.factor);
  // A reflected cell sees the opposite velocity.
  const double half = e.cell.unit_tiles[kind].sign() / 2;
  const auto position = [&](const int f) { return f < n_skeleton ? f : f + nv; };
  Number *matrix = local(kind);
  Number *moments = scratch;
  gradient_moments<Sizes>(e, finer(kind) + at.layout.sides, moments);
  clear(matrix, n * n);

  for (int j = 0; j < nv; ++j)
  {
    std::array<Number, std::size_t{nv} * dim> flux{};
    for (int l = 0; l < nv; ++l)
      for (int d = 0; d < dim; ++d)
        for (int c = 0; c < dim; ++c)
          flux[l * dim + d] += diffusion()[3 * d + c] * e.vertex_gradients[(l * nv + j) * dim + c];

    for (int w = 0; w < Sizes::n_functions; ++w)
    {
      Number symmetric{};
      Number skew{};
      for (int i = 0; i < nv * dim; ++i)
        symmetric += flux[i] * moments[w * nv * dim + i];
      for (int d = 0; d < dim; ++d)
        skew -= velocity()[d] * moments[(w * nv + j) * dim + d];
      if (const int twin = Sizes::twin(w); twin >= 0)
      {
        const double mass = e.mass[twin * nv + j];
        symmetric += *reaction() * mass;
        for (int d = 0; d < dim; ++d)
          skew += velocity()[d] * e.advection[(twin * nv + j) * dim + d];
        matrix[position(w) * n + n_skeleton + j] = Number{} + volume * mass;
        matrix[(n_skeleton + j) * n + position(w)] = Number{} + volume * mass;
      }
      matrix[position(w) * n + j] = (symmetric + half * skew) * form_factor;
      matrix[j * n + position(w)] = (symmetric - half * skew) * form_factor;
    }
  }
  for (int i = 0; i < n_bubbles; ++i)
    for (int j = 0; j < n_bubbles; ++j)
      matrix[position(nv + i) * n + position(nv + j)] =
          finer(kind)[i * n_bubbles + j] * form_factor;

  // The finer level lacks the advection by the velocity's rounded-off part. It acts on the bubbles'
  // Q1 projections and traces here, as the velocity's variation does in a cell of the mesh.
  for (int v = 0; v < nv; ++v)
    for (int w = nv; w < Sizes::n_functions; ++w)
    {
      Number entry{};
      for (int d = 0; d < dim; ++d)
        entry += rounding()[d] * moments[(w * nv + v) * dim + d];
      entry *= half * form_factor;
      matrix[position(n_skeleton + v) * n + position(w)] += entry;
      matrix[position(w) * n + position(n_skeleton + v)] -= entry;
    }
  condense(matrix, n, nv);
}

/// Adds a row of a subcell's condensed matrix to a row of the submesh's.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::add_row(const Number *source, const int subcell, Number *row)
{
  const int *unknowns = mesh.unknowns_of(subcell);
  const double *values = parent_values(subcell);
  for (int j = 0; j < n_skeleton; ++j)
    row[unknowns[j]] += source[j];
  Number *loads = row + mesh.n_interior + n_boundary;
  for (int l = 0; l < nv; ++l)
  {
    Number sum = loads[l];
    for (int v = 0; v < nv; ++v)
      sum += source[n_skeleton + v] * values[v * nv + l];
    loads[l] = sum;
  }
}

template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::assemble_row(const int parent, const int i, Number *row)
{
  const int n = n_local;
  const int load = i - mesh.n_interior - n_boundary;
  if (load < 0)
  {
    for (const auto &[subcell, f] : mesh.incidences[i])
      add_row(local(mesh.subcells[subcell].kind ^ parent) + f * n, subcell, row);
    return;
  }
  Number *combined = row + mesh.n_interior + n_kept;
  for (int subcell = 0; subcell < mesh.n_subcells(); ++subcell)
  {
    const Number *source = local(mesh.subcells[subcell].kind ^ parent) + n_skeleton * n;
    const double *values = parent_values(subcell) + load;
    for (int j = 0; j < n_skeleton + nv; ++j)
    {
      Number sum{};
      for (int v = 0; v < nv; ++v)
        sum += source[v * n + j] * values[v * nv];
      combined[j] = sum;
    }
    add_row(combined, subcell, row);
  }
}

/// Eliminates a run of pivots from a block of rows, with all factors in registers.
template <typename Number, typename Sizes>
template <int length, int n_rows>
void Kernel<Number, Sizes>::subtract_run(const int first, const Number *u, Number *rows)
{
  const int *start = &mesh.upper_start[first];
  const std::ptrdiff_t stride = row_length();
  std::array<std::array<Number, length>, n_rows> factors{};
  std::array<const Number *, length> tails{};
  for (int k = 0; k < length; ++k)
  {
    tails[k] = u + start[k] + length - k - 1;
    for (int r = 0; r < n_rows; ++r)
    {
      factors[r][k] = rows[r * stride + first + k];
      rows[r * stride + first + k] = Number{};
      for (int m = 0; m < k; ++m)
        factors[r][k] -= factors[r][m] * u[start[m] + k - m - 1];
    }
  }
  const int *columns = &mesh.upper[start[length - 1]];
  const int n = start[length] - start[length - 1];
  for (int p = 0; p < n; ++p)
  {
    Number *column = rows + columns[p];
    std::array<Number, length> pivots{};
    for (int k = 0; k < length; ++k)
      pivots[k] = tails[k][p];
    for (int r = 0; r < n_rows; ++r)
    {
      Number sum = column[r * stride];
      for (int k = 0; k < length; ++k)
        sum -= factors[r][k] * pivots[k];
      column[r * stride] = sum;
    }
  }
}

/// Assembles the rows from @p first on, and eliminates the interior's earlier unknowns from them.
template <typename Number, typename Sizes>
template <int n_rows>
void Kernel<Number, Sizes>::reduce_rows(const int parent, const int first, Number *rows)
{
  static_assert(Submesh::Run::longest == 4);
  for (int r = 0; r < n_rows && first + r < mesh.n_interior + n_kept; ++r)
    assemble_row(parent, first + r, rows + r * row_length());
  const Number *u = upper(parent);
  for (const auto [pivot, length] : mesh.lower[first])
    if (length == 4)
      subtract_run<4, n_rows>(pivot, u, rows);
    else if (length == 3)
      subtract_run<3, n_rows>(pivot, u, rows);
    else if (length == 2)
      subtract_run<2, n_rows>(pivot, u, rows);
    else
      subtract_run<1, n_rows>(pivot, u, rows);
}

/// Sparse LU, row by row. Each row is assembled when its turn comes, and L is never stored.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::eliminate(const int parent)
{
  constexpr int block = Submesh::block_rows;
  const int n_interior = mesh.n_interior;
  Number *u = upper(parent);
  Number *s = schur(parent);
  const auto move = [this](const int i, Number &target)
  {
    target = scratch[i];
    scratch[i] = Number{};
  };
  clear(scratch, block * row_length());
  for (int i = 0; i < n_interior; ++i)
  {
    reduce_rows<1>(parent, i, scratch);
    const Number inverse = 1.0 / scratch[i];
    scratch[i] = Number{};
    for (int p = mesh.upper_start[i]; p < mesh.upper_start[i + 1]; ++p)
    {
      move(mesh.upper[p], u[p]);
      u[p] *= inverse;
    }
  }
  for (int i = 0; i < n_kept; i += block)
  {
    reduce_rows<block>(parent, n_interior + i, scratch);
    for (int r = 0; r < block && i + r < n_kept; ++r)
      for (int j = 0; j < n_kept; ++j)
        move(r * row_length() + n_interior + j, s[(i + r) * n_kept + j]);
  }
}
} // namespace bmz
