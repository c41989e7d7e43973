#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/space/cell_bubbles.h>
#include <bmz/space/cell_matrices.h>
#include <bmz/space/side_terms.h>

#include <map>

namespace bmz
{
/// The own cells' equations (σ M + A) u = M h + F, with their inner unknowns condensed. A steady
/// problem has σ = 0, and every time scheme has this form for some history h.
/// No function here communicates.
class CellSystems
{
public:
  CellSystems(const Discretization &discretization, bool steady);

  /// Computes the matrices for the coefficients at @p time.
  void compute(Zoom &zoom, double time, double sigma);

  /// Adds up the own cells' condensed matrices. The pattern takes in the ghost cells too.
  void assemble(SparseMatrix &matrix) const;

  /// The own cells' load at @p time: condensed for the outer unknowns, plain for the inner ones.
  /// Returns the integral of the source. The @p history is ignored in a steady problem.
  double assemble_load(double time, const Vector &history, Vector &load);

  /// Computes the inner unknowns of @p u from its outer ones.
  void recover(const Vector &load, Vector &u) const;

  /// The integrals of u and of c u over the own cells.
  std::array<double, 2> integrate(const Vector &u) const;

  /// The integrals on an own face that has a Neumann or Robin condition.
  const SideIntegrals &side(const LabeledFace &face) const
  {
    return sides.at({discretization.classes.of_cells[face.cell], face.side});
  }

private:
  CellMatrices matrices(int class_number, const LocalSpace &space) const;
  CellMatrices matrices(int cell) const
  {
    return matrices(discretization.classes.of_cells[cell], discretization.space(cell));
  }
  void add_flux_faces(int class_number, const CellMap &map, const Level *level, double time);
  void add_boundary_load(double time, Vector &load) const;
  const double *sample_source(int first_cell, int last_cell, double time);

  const Discretization &discretization;
  bool with_mass;
  std::size_t stride;
  mutable Vector storage;
  std::map<std::pair<int, int>, SideIntegrals> sides;
  /// The source on each chunk of cells. Time stepping keeps them all if it can.
  std::map<int, std::vector<double>> sources;
};
} // namespace bmz
