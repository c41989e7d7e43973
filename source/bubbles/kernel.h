#pragma once

#include <bmz/base/dense.h>
#include <bmz/bubbles/batch.h>

#include <cmath>

namespace bmz
{
/// The arithmetic of a Batch, where Number is a double or a vector register of them.
///
/// The submesh's matrix A is bordered with the loads F_l = (φ_l, ·):
///
///     [A  F] [u]     [flux through the boundary]
///     [Fᵀ 0] [y]  =  [moments of u             ]     for a function with L u = −Σ y_l φ_l.
///
/// One elimination of the interior leaves a Schur complement that maps a trace and a load to a flux
/// and moments. The new level's form follows from it, with no pass over the subcells.
template <typename Number, typename Sizes>
class Kernel
{
public:
  Kernel(const Submesh &mesh, const Batch::Offsets &at, Number *data)
      : mesh(mesh), e(mesh.element), at(at), data(data), scratch(data + at.scratch),
        n_boundary(mesh.n_boundary), n_kept(mesh.n_kept)
  {
  }

  void run(const Batch::Stage stage, const unsigned thin)
  {
    switch (stage)
    {
    case Batch::Stage::eliminate:
      for (int kind = 0; kind < mesh.n_kinds; ++kind)
        condense_subcell(kind);
      for (int parent = 0; parent < at.n_parents; ++parent)
        eliminate(parent);
      break;
    case Batch::Stage::mirrored_patches:
      for (const Patch &patch : mesh.patches[thin])
        solve_mirrored(patch);
      break;
    case Batch::Stage::write_sides:
      for (int side = 0; side < Sizes::n_sides; ++side)
        write_side(side);
      break;
    case Batch::Stage::exact_patches:
      for (int side = 0; side < Sizes::n_sides; ++side)
        solve_exact(side);
      break;
    case Batch::Stage::finish:
      for (int parent = 0; parent < at.n_parents; ++parent)
        finish(parent);
    }
  }

private:
  static constexpr int dim = Sizes::dim;
  static constexpr int nv = Sizes::n_vertices;
  static constexpr int n_side_vertices = Sizes::n_side_vertices;
  static constexpr int n_skeleton = Sizes::n_skeleton, n_bubbles = Sizes::n_bubbles;
  static constexpr int n_local = Sizes::n_functions + nv;

  const Submesh &mesh;
  const Element &e;
  const Batch::Offsets &at;
  Number *data;
  Number *scratch;
  int n_boundary, n_kept;

  Number *finer(int kind) { return data + at.finer + kind * at.layout.size; }
  Number *local(int kind) { return data + at.local + kind * n_local * n_local; }
  Number *upper(int parent) { return data + at.upper + parent * mesh.upper.size(); }
  Number *schur(int parent) { return data + at.schur + parent * n_kept * n_kept; }
  Number *result(int parent) { return data + at.result + parent * at.layout.size; }
  Number *trace(int parent, int f)
  {
    return data + at.traces + (parent * n_skeleton + f) * n_boundary;
  }
  Number *side_rows(std::size_t first, int side)
  {
    return data + first + side * at.side_rows * at.side_width;
  }
  const Number *diffusion() { return data + at.diffusion; }
  const Number *velocity() { return data + at.velocity; }
  const Number *reaction() { return data + at.reaction; }
  const Number *rounding() { return data + at.rounded_off; }
  /// The measure of a subcell's part of dimension @p d, over the cell's.
  double sub_measure(const int d) const
  {
    int count = 1;
    for (int i = 0; i < d; ++i)
      count *= mesh.factor;
    return 1.0 / count;
  }
  const double *parent_values(int subcell) { return &mesh.parent_values[subcell * nv * nv]; }

  static void clear(Number *first, const int n)
  {
    for (int i = 0; i < n; ++i)
      first[i] = Number{};
  }

  void condense_subcell(int kind);
  void add_row(const Number *source, int subcell, Number *row);
  void assemble_row(int parent, int i, Number *row);
  template <int length, int n_rows>
  void subtract_run(int first, const Number *u, Number *rows);
  template <int n_rows>
  void reduce_rows(int parent, int first, Number *rows);
  /// The room for one row under elimination.
  int row_length() const { return mesh.n_interior + n_kept + n_local; }
  void eliminate(int parent);

  void add_member(const Patch::Member &member, int width, Number *rows);
  void store_traces(const Patch::Member &member, int n, const Number *rows);
  void solve_mirrored(const Patch &patch);
  void write_side(int side);
  void solve_exact(int side);

  void normalize_traces(int parent);
  void integrate_sides(int parent);
  void test_schur(int parent, int f, Number *tested);
  void integrate_form(int parent, Number *loads);
  void extend(int parent, const Number *loads, Number *lift);
  void integrate_mass(int parent, const Number *lift);
  void finish(int parent);
};
} // namespace bmz

#include "kernel_eliminate.h"
#include "kernel_level.h"
#include "kernel_patches.h"
