#pragma once

#include <bmz/outcome/cell_mean.h>
#include <bmz/outcome/outcome.h>
#include <bmz/problem/problem.h>
#include <bmz/stepping/schedule.h>
#include <bmz/transport/open_system.h>

#include <mpi.h>

#include <memory>
#include <optional>

namespace bmz
{
/// The rates at which the integral of a species changes. Fluxes are outward.
struct Rates
{
  /// Through each boundary part, and last through the faces that lie in none.
  std::vector<double> fluxes;
  /// As Measures::production.
  double production = 0;
  /// The diffusive flux through each of the rank's own boundary faces.
  std::vector<double> face_fluxes;
  /// What each well extracts. Other rates may follow, which are summed over time alike.
  std::vector<double> draws;
  /// The production in each region.
  std::vector<double> productions{};
};

/// The terms of a stage's balance, which is outflow + accumulation = production.
struct StageBalance
{
  Rates rates;
  /// Through the whole boundary. Parts may overlap.
  double outflow = 0;
  double accumulation = 0;
};

/// What the entries of an operator's Rates belong to.
struct RateLabels
{
  /// For each own boundary face, a number that no partition enters.
  std::vector<std::uint64_t> face_ids;
  /// Whether any face, on any rank, lies in no part.
  bool has_unnamed_faces = false;
  std::vector<std::vector<double>> well_positions;
  std::vector<std::string> regions;
};

/// One species on one space and in one flow: M u′ + A u = F, with the matrix, the load and the
/// factors. It knows nothing of time steps beyond the stage that it is given, or of other species.
/// A vector's layout is the operator's matter, but sums of vectors are functions too. Everything is
/// collective.
class Operator
{
public:
  Operator() = default;
  virtual ~Operator() = default;
  Operator(const Operator &) = delete;
  Operator &operator=(const Operator &) = delete;

  virtual MPI_Comm comm() const = 0;
  virtual const Problem &problem() const = 0;
  virtual Statistics statistics() = 0;
  virtual std::uint64_t n_iterations() = 0;

  /// Takes a @p problem that differs only in its sources, boundary values and initial value. The
  /// matrix and its factors stay.
  virtual void take_data(const Problem &problem) = 0;
  /// Changes the solution @p u of a @p time cell by cell. Where the space cannot follow the
  /// @p changes, it keeps the integral that they give.
  virtual void transform(const CellChanges &changes, double time, Vector &u) = 0;

  /// @name Stages
  /// @{
  virtual std::size_t vector_size() const = 0;
  /// Zero in a steady problem.
  virtual Vector initial_value() = 0;
  /// To be called with the value that a run starts from, before its first stage.
  virtual void start(const Vector &u) = 0;
  /// The schedule of a run from @p u. Finds bad boundary data before any work is done.
  virtual Schedule schedule(const Vector &u) = 0;
  /// Prepares for σ to change often.
  virtual void expect_unequal_steps() {}
  /// Improves the guess @p w. Returns the source that makes up for sinks that stop at the bounds.
  virtual double solve(const StageEquation &equation, Vector &w) = 0;
  /// For those who solve the stages themselves, with further terms. It lives as long as the
  /// operator.
  virtual OpenSystem &open_system() = 0;
  /// @}

  /// @name The balance
  /// @{
  virtual RateLabels labels() const = 0;
  /// Of the stage that has just been solved for @p w.
  virtual StageBalance balance(const StageEquation &equation, const Vector &w) = 0;
  /// Of m u.
  virtual double integral(const Vector &u) = 0;
  /// The same in each region.
  virtual std::vector<double> region_integrals(const Vector & /*u*/) { return {}; }
  /// The integrals of a·n just before @p time, arranged like Rates::fluxes, if they exist.
  virtual std::optional<std::vector<double>> flows(double time) = 0;
  /// @}

  /// @name Steps that adapt
  /// @{
  /// Another operator for the same problem, with its own factors. It says nothing to the log.
  virtual std::unique_ptr<Operator> twin() = 0;
  /// The time whose coefficients the present basis was made for, if it depends on them.
  virtual double basis_time() const { return 0; }
  /// Before a @p step is taken anew, brings back the basis of the @p time that its @p start has.
  virtual void rewind(double /*time*/, const TimeStep & /*step*/, const Trajectory & /*start*/) {}
  virtual double root_mean_square(const Vector &v) = 0;
  /// The largest size of @p v outside the wall layers, which after a jump hold scales far below
  /// Time/Step.
  virtual double largest(const Vector &v) = 0;
  /// @}

  /// @name Checkpoints
  /// @{
  virtual void save(NamedNumbers & /*numbers*/) const {}
  virtual void restore(const NamedNumbers & /*numbers*/) {}
  /// Gives each own cell a record: its coefficients in each of the @p functions in turn.
  virtual void save_functions(const std::vector<const Vector *> &functions, State &state) const = 0;
  virtual void restore_functions(const State &state,
                                 const std::vector<Vector *> &functions) const = 0;
  /// @}
};
} // namespace bmz
