#pragma once

#include <bmz/system/implicit_system.h>
#include <bmz/transport/open_system.h>

namespace bmz
{
/// The OpenSystem of an EnrichedOperator. Its points are those of the CellRule, and Π is the
/// projection onto the vertex functions.
class EnrichedOpenSystem final : public OpenSystem
{
public:
  /// The @p system must outlive the object.
  explicit EnrichedOpenSystem(ImplicitSystem &system) : system(system), d(system.discrete) {}

  PointSet cell_points() const override;
  std::vector<Face> faces() const override;
  PointSet face_points(const std::vector<int> &faces) const override;
  void evaluate(const Vector &u, const Samples &samples, double *values) const override;
  Vector initial_function() override;
  void collect(Vector &load) override { d.unknowns.collect(load.data()); }
  void distribute(Vector &u) override;

  void assemble(const StageEquation &equation, Vector &u) override { system.assemble(equation, u); }
  const SparseMatrix &matrix() const override { return system.stage_matrix(); }
  std::uint64_t n_matrices() const override { return system.n_matrices(); }
  const Vector &load() const override { return system.load(); }
  const std::vector<bool> &fixed() const override { return system.dirichlet.fixed; }
  void cell_response(int cell, ElementResponse &response) const override;
  void face_response(int face, ElementResponse &response) const override;
  void add_load(const Vector &load) override { system.add_to_load(load); }
  void note_load(const ElementResponse &element, const double *load) override;
  double scale(const int cell) const override { return d.partition(cell); }

  std::vector<Coefficients> cell_coefficients(double time) const override;

private:
  void link(ElementResponse &response) const;
  /// Multiplies the values at the @p n_points by K, and notes the vertices among the @p functions.
  void finish(int cell, int n_points, const int *functions, ElementResponse &response) const;
  const LabeledFace &face_at(int number) const;
  const double *point_values(const LocalSpace &space) const;
  const double *fine_loads(int cell) const;

  ImplicitSystem &system;
  const DiscreteProblem &d;
  /// What the last responses point to. The fine loads are those of one matrix and one class.
  mutable ByShape<std::vector<double>> values_by_shape;
  mutable std::vector<double> side_values, side_loads, scaled_values, fine;
  mutable std::pair<std::uint64_t, int> fine_source{0, -1};
};
} // namespace bmz
