#pragma once

// The last part of a zoom step: the bubbles with the given traces, and their matrices.

#include "kernel.h"

namespace bmz
{
/// Combines the traces so that they have the means that Element describes.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::normalize_traces(const int parent)
{
  for (int f = nv; f < n_skeleton; ++f)
  {
    const SideTrace &own = mesh.traces[f];
    const auto measure = [&](const int g, Number &sum)
    {
      for (const int i : mesh.traces[g].support)
        sum += trace(parent, g)[i] * own.weights[i];
    };
    Number mean{};
    measure(f, mean);
    const Number inverse = 1.0 / mean;
    for (const int i : own.support)
      trace(parent, f)[i] *= inverse;
    for (const int g : own.overlapping)
    {
      Number fraction{};
      measure(g, fraction);
      for (const int i : own.support)
        trace(parent, g)[i] -= fraction * trace(parent, f)[i];
    }
  }
}

template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::integrate_sides(const int parent)
{
  const int m = Sizes::n_per_side;
  const double measure = sub_measure(dim - 1);
  for (int side = 0; side < Sizes::n_sides; ++side)
  {
    const int *functions = e.side_functions[side].data();
    const Number *fine = finer(parent) + at.layout.sides + side * m * m;
    Number *means = result(parent) + at.layout.sides + side * m * m;
    clear(means, m * m);
    for (const int subcell : mesh.side_subcells[side])
      for (int i = 0; i < m; ++i)
      {
        const int *unknowns = mesh.unknowns_of(subcell);
        const int p = unknowns[functions[i]] - mesh.n_interior;
        for (int a = n_side_vertices; a < m; ++a)
        {
          Number sum{};
          for (int j = 0; j < m; ++j)
            sum += fine[i * m + j] *
                   trace(parent, functions[a])[unknowns[functions[j]] - mesh.n_interior];
          sum *= measure;
          for (int b = 0; b <= a; ++b)
            means[a * m + b] += sum * trace(parent, functions[b])[p];
        }
      }
    for (int a = 0; a < m; ++a)
      for (int b = a < n_side_vertices ? 0 : a; b < m; ++b)
        means[a * m + b] = b < n_side_vertices ? Number{} + e.side_mass[a * n_side_vertices + b]
                                               : means[b * m + a];
  }
}

/// Multiplies the Schur complement from the left with the trace of function @p f.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::test_schur(const int parent, const int f, Number *tested)
{
  // The sums stay in registers. The last block overlaps the one before it.
  constexpr int block = dim == 1 ? 4 : 8;
  const Number *values = trace(parent, f);
  for (int next = 0; next < n_kept; next += block)
  {
    const int first = std::min(next, n_kept - block);
    std::array<Number, block> sums{};
    for (const int i : mesh.traces[f].support)
    {
      const Number *row = schur(parent) + i * n_kept + first;
      for (int j = 0; j < block; ++j)
        sums[j] += values[i] * row[j];
    }
    for (int j = 0; j < block; ++j)
      tested[first + j] = sums[j];
  }
}

/// Finds the load y that gives each bubble its moments μ, as loads[l (nv + n_bubbles) + nv + j].
/// Then a(u, v) = (trace of v)·(flux of u) − μ_v·y_u.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::integrate_form(const int parent, Number *loads)
{
  const int width = nv + n_bubbles;
  const int n_patches = n_skeleton - nv;
  const Number *s = schur(parent);
  for (int l = 0; l < nv; ++l)
  {
    const Number *source = s + (n_boundary + l) * n_kept;
    Number *row = loads + l * width;
    Number &unit = result(parent)[at.layout.unit_load + l] = Number{};
    for (int k = 0; k < nv; ++k)
    {
      row[k] = source[n_boundary + k];
      row[n_skeleton + k] = Number{} + e.mass[l * nv + k];
      unit -= row[k];
    }
    for (int f = nv; f < n_skeleton; ++f)
    {
      Number sum{};
      for (const int i : mesh.traces[f].support)
        sum -= source[i] * trace(parent, f)[i];
      row[f] = sum;
    }
  }
  solve_in_place(loads, nv, width);

  Number *form = result(parent);
  Number *tested = loads + nv * width;
  for (int f = nv; f < n_skeleton; ++f)
  {
    test_schur(parent, f, tested);
    for (int j = 0; j < n_bubbles; ++j)
    {
      Number sum{};
      for (int l = 0; l < nv; ++l)
        sum += tested[n_boundary + l] * loads[l * width + nv + j];
      if (j < n_patches)
        for (const int i : mesh.traces[nv + j].support)
          sum += tested[i] * trace(parent, nv + j)[i];
      form[(f - nv) * n_bubbles + j] = sum;
    }
  }
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < n_bubbles; ++j)
    {
      Number sum{};
      for (int l = 0; l < nv; ++l)
        sum -= e.mass[i * nv + l] * loads[l * width + nv + j];
      form[(n_patches + i) * n_bubbles + j] = sum;
    }
}

/// Back substitution: every unknown of the submesh for every bubble.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::extend(const int parent, const Number *loads, Number *lift)
{
  const int first_load = mesh.n_interior + n_boundary;
  const Number *u = upper(parent);
  for (int j = 0; j < n_bubbles; ++j)
  {
    Number *x = lift + j * mesh.n_unknowns;
    for (int i = 0; i < n_boundary; ++i)
      x[mesh.n_interior + i] = nv + j < n_skeleton ? trace(parent, nv + j)[i] : Number{};
    for (int l = 0; l < nv; ++l)
      x[first_load + l] = loads[l * (nv + n_bubbles) + nv + j];
    for (int k = mesh.n_interior - 1; k >= 0; --k)
    {
      Number sum{};
      for (int p = mesh.upper_start[k + 1] - 1; p >= mesh.upper_start[k]; --p)
        sum -= u[p] * x[mesh.upper[p]];
      x[k] = sum;
    }
    for (int subcell = 0; subcell < mesh.n_subcells(); ++subcell)
    {
      const int *unknowns = mesh.unknowns_of(subcell);
      const Number *rows =
          local(mesh.subcells[subcell].kind ^ parent) + (n_skeleton + nv) * n_local;
      std::array<Number, nv> interior{};
      for (int f = 0; f < n_skeleton; ++f)
        for (int i = 0; i < nv; ++i)
          interior[i] += rows[i * n_local + f] * x[unknowns[f]];
      for (int v = 0; v < nv; ++v)
      {
        Number load{};
        for (int l = 0; l < nv; ++l)
          load += parent_values(subcell)[v * nv + l] * x[first_load + l];
        for (int i = 0; i < nv; ++i)
          interior[i] += rows[i * n_local + n_skeleton + v] * load;
      }
      for (int i = 0; i < nv; ++i)
        x[unknowns[n_skeleton + i]] = interior[i];
    }
  }
}

/// The mass matrix is Σ Pᵀ M P over the subcells.
template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::integrate_mass(const int parent, const Number *lift)
{
  const int n_patches = n_skeleton - nv;
  Number *mass = result(parent) + at.layout.mass;
  Number *product = scratch;
  clear(mass, n_bubbles * n_bubbles);
  for (int subcell = 0; subcell < mesh.n_subcells(); ++subcell)
  {
    const int *unknowns = mesh.unknowns_of(subcell);
    const Number *fine = finer(mesh.subcells[subcell].kind ^ parent) + at.layout.mass;
    for (int j = 0; j < n_bubbles; ++j)
    {
      const Number *x = lift + j * mesh.n_unknowns;
      for (int a = 0; a < n_bubbles; ++a)
      {
        Number sum{};
        for (int b = 0; b < n_bubbles; ++b)
          sum += fine[a * n_bubbles + b] * x[unknowns[nv + b]];
        product[nv + a] = sum;
      }
      for (int v = 0; v < nv; ++v)
      {
        Number vertices{};
        Number twins{};
        for (int l = 0; l < nv; ++l)
        {
          vertices += e.mass[v * nv + l] * x[unknowns[l]];
          twins += e.mass[v * nv + l] * x[unknowns[n_skeleton + l]];
        }
        product[v] = vertices + twins;
        product[nv + n_patches + v] += vertices;
      }
      for (int i = 0; i <= j; ++i)
      {
        Number sum{};
        for (int f = 0; f < Sizes::n_functions; ++f)
          sum += lift[i * mesh.n_unknowns + unknowns[f]] * product[f];
        mass[i * n_bubbles + j] += sum;
      }
    }
  }
  const double volume = sub_measure(dim);
  for (int j = 0; j < n_bubbles; ++j)
    for (int i = 0; i <= j; ++i)
      mass[j * n_bubbles + i] = mass[i * n_bubbles + j] *= volume;
}

template <typename Number, typename Sizes>
void Kernel<Number, Sizes>::finish(const int parent)
{
  for (int i = 0; i < nv * n_boundary; ++i)
    trace(parent, 0)[i] = Number{} + mesh.vertex_traces[i];
  normalize_traces(parent);
  integrate_sides(parent);
  integrate_form(parent, scratch);
  Number *lift = data + at.lift + std::size_t(parent) * n_bubbles * mesh.n_unknowns;
  if (at.with_mass || at.with_lift)
    extend(parent, scratch, lift);
  if (at.with_mass)
    integrate_mass(parent, lift);
}
} // namespace bmz
