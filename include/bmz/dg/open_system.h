#pragma once

#include <bmz/dg/cell_integrals.h>
#include <bmz/transport/open_system.h>

namespace bmz
{
class DgOperator;

/// The OpenSystem of a DgOperator.
///
/// A cell has one point for each corner, all of equal weight. They are drawn toward the centroid
/// until they have the cell's covariance, which makes the rule exact for degree 2. On a box and on
/// a simplex it is Gauss's.
class DgOpenSystem final : public OpenSystem
{
public:
  /// The operator must outlive the object.
  explicit DgOpenSystem(DgOperator &transport);

  PointSet cell_points() const override;
  std::vector<Face> faces() const override;
  PointSet face_points(const std::vector<int> &faces) const override;
  void evaluate(const Vector &u, const Samples &samples, double *values) const override;
  Vector initial_function() override;
  void collect(Vector & /*load*/) override {}
  void distribute(Vector &u) override { space.unknowns.update_ghosts(u.data()); }

  void to_function(double time, Vector &vector) override;
  void to_vector(double time, Vector &function) override;
  void assemble(const StageEquation &equation, Vector &u) override;
  const SparseMatrix &matrix() const override;
  std::uint64_t n_matrices() const override;
  const Vector &load() const override;
  const std::vector<bool> &fixed() const override { return held; }
  void cell_response(int cell, ElementResponse &response) const override;
  void face_response(int face, ElementResponse &response) const override;
  void add_load(const Vector &load) override;

  std::vector<Coefficients> cell_coefficients(double time) const override;
  Saturation saturation(int cell, double time) const override;
  int storage_part() const override;

private:
  void add_point(int cell, const Point &x, double weight, PointSet &set) const;
  void respond(int cell, const double *values, const std::vector<double> &weights,
               ElementResponse &response) const;

  DgOperator &transport;
  const DgSpace &space;
  /// The functions at the points of cell k lie from starts[k] on, in units of their number.
  std::vector<int> starts{0};
  std::vector<double> cell_values;
  std::vector<bool> held;
  double stage_time = 0;
  /// What the last response points to.
  mutable std::vector<double> side_values, point_weights, loads;
};
} // namespace bmz
