#pragma once

#include <bmz/base/stopwatch.h>
#include <bmz/dg/accounts.h>
#include <bmz/dg/form.h>
#include <bmz/dg/open_system.h>
#include <bmz/dg/zones.h>
#include <bmz/linear/linear_solver.h>
#include <bmz/transport/operator.h>

namespace bmz
{
struct DgMeasuredFace
{
  FaceSide side;
  const FaceLabel *label;
  /// As in DgFace.
  std::uint64_t id, whole_id;
};

/// The Operator of the method `dg`. Its vectors hold u times each cell's saturation, so that the
/// time schemes keep the mass while the water table moves.
class DgOperator final : public Operator
{
public:
  /// The @p watch must outlive the object.
  DgOperator(std::shared_ptr<DgDomain> domain, const Problem &problem, TimeSettings time,
             Stopwatch &watch);

  MPI_Comm comm() const override { return space.comm; }
  const Problem &problem() const override { return data; }
  Statistics statistics() override;
  std::uint64_t n_iterations() override { return solver.n_iterations(); }
  void take_data(const Problem &problem) override;
  void transform(const CellChanges &changes, double time, Vector &u) override;

  std::size_t vector_size() const override { return space.unknowns.n_local(); }
  Vector initial_value() override;
  void start(const Vector & /*u*/) override {}
  Schedule schedule(const Vector &u) override;
  double solve(const StageEquation &equation, Vector &w) override;
  OpenSystem &open_system() override { return opened ? *opened : opened.emplace(*this); }

  RateLabels labels() const override;
  StageBalance balance(const StageEquation &equation, const Vector &w) override;
  double integral(const Vector &u) override;
  std::vector<double> region_integrals(const Vector &u) override;
  std::optional<std::vector<double>> flows(double time) override;

  std::unique_ptr<Operator> twin() override;
  double root_mean_square(const Vector &v) override;
  double largest(const Vector &v) override;

  void save(NamedNumbers &numbers) const override { range.joined(comm()).save(numbers); }
  void restore(const NamedNumbers &numbers) override { range.restore(numbers); }
  void save_functions(const std::vector<const Vector *> &functions, State &state) const override;
  void restore_functions(const State &state, const std::vector<Vector *> &functions) const override;

  /// Moves the flow and the outlets to just before a @p time, or to the first stage at the start.
  void look_at(double time);
  /// The faces of Rates::face_fluxes: those of the boundary, and then the banks.
  int n_measured_faces() const { return space.n_boundary_faces() + contacts.n_banks(); }
  DgMeasuredFace measured_face(int number) const;
  /// The concentration in one of the operator's @p vector, at a @p time in the present flow.
  Vector concentration(Vector vector, double time) const;
  /// The reverse.
  Vector saturated(Vector u, double time) const;

  const std::shared_ptr<DgDomain> domain;
  const DgSpace &space;

private:
  Problem data;

public:
  const DgContacts contacts;
  const OutletMaker outlet_maker;
  const DgAccounts accounts;
  const WeightedMass mass;
  /// Those of the last stage, or of look_at().
  std::shared_ptr<const DgFlow> flow;
  Outlets outlets;
  /// On this rank.
  DataRange range;
  /// Of the first matrix, or 0 where the flow or the time step keeps it small.
  std::optional<double> condition;

private:
  friend class DgOpenSystem;

  /// The domain's, or for an immobile species its water at rest.
  std::shared_ptr<const DgFlow> flow_at(double time);
  void move_to(double time);
  /// Makes the matrix and the load, and sets the held values of the concentration @p u. Returns
  /// which own unknowns those are.
  std::vector<bool> assemble(const StageEquation &equation, Vector &u);
  int storage_part_index() const;
  void prepare_matrix(const Stage &stage);
  void assemble_load(const StageEquation &equation);
  Linear source_load(const int cell) const { return sources.empty() ? Linear{} : sources[cell]; }
  /// What storage takes out of an own cell with the concentration @p u.
  double storage_flux(int cell, const Linear &u) const;

  DgZones zones;
  TimeSettings time;
  Stopwatch &watch;
  SparseMatrix matrix;
  LinearSolver solver;

  /// The time of the flow and the outlets, and the phases that those and the rest were made for.
  std::optional<double> present_time;
  std::optional<Phase> matrix_phase, outlet_phase, source_phase;
  std::vector<CellDiffusion> diffusions;
  std::optional<WeightedMass> reaction;
  std::optional<DgForm> form;
  /// The σ of the matrix, and its time if that matters.
  std::optional<std::pair<double, double>> prepared;
  std::vector<Linear> sources;
  Vector load;
  std::uint64_t n_matrices = 0;
  /// A flow of the domain, and the same at rest.
  std::array<std::shared_ptr<const DgFlow>, 2> stilled;
  std::optional<DgOpenSystem> opened;
};
} // namespace bmz
