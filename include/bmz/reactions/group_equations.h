#pragma once

#include <bmz/reactions/block_matrix.h>
#include <bmz/reactions/stage_state.h>

namespace bmz
{
/// The equations of some species, with their processes made linear:
///
///     (σ M + A) u = M h + F + (s, Πv) + (W (u − Πu), v − Πv).
///
/// The source s is the sum of the processes' values at Πu. W is that of their chords, without which
/// the vertices would ignore a fast reaction. All that changes something is collective.
class GroupEquations
{
public:
  /// The @p state must outlive the object.
  GroupEquations(StageState &state, std::vector<int> species);

  const std::vector<int> species;
  /// In the cells and on the walls, for each point in turn: Πu of these species. The terms' values
  /// must be those that go with it.
  std::array<std::vector<double>, 2> present;
  /// Pseudo-time draws the cells' values toward the anchors, at so many turnovers.
  double pseudo_rate = 0;
  std::vector<double> anchors;

  /// The place of a species among these, or -1.
  int place_of(const int number) const { return places[number]; }
  bool is_changed_by(const Process &process) const;

  /// Sets `present` from the functions.
  void take_functions();
  /// Moves the values of a @p term from its state's arguments to `present`.
  void shift(const PointState &points, PointState::Term &term) const;

  /// Makes the Jacobian from the terms' slopes and chords.
  void assemble(bool is_reused);
  /// Lets it share its factors with an earlier group that has the same.
  void share_factors();
  /// Solves the linear equations up to a @p tolerance, and moves the functions, `present` and the
  /// terms' values there. Returns each species' greatest change on this rank. Throws
  /// SingularSystem.
  std::vector<double> solve(double tolerance);
  /// Frees the Jacobian, and forgets the strategy to which a wild iterate may have sent its solver.
  void release();
  /// Tells the operators of the sources that the solution has had.
  void hand_over();

  /// The sizes that the Jacobian was made for, and its greatest slope in turnovers on this rank.
  std::vector<double> units;
  double stiffness = 0;
  /// Of all its linear solves.
  struct Work
  {
    std::uint64_t iterations = 0, factorizations = 0;
    std::string solver;
  };
  Work work() const;

private:
  /// What condensing a cell's interior leaves: K_II⁻¹, −K_II⁻¹ K_IS and K_SI K_II⁻¹.
  struct Condensed
  {
    RowMajor<double> inverse, recovery, spread;
  };
  Condensed condensed(int cell);

  void move_to(const PointState &points, int element);
  void find_slopes(const PointState &points, int element);
  void find_fine_rates(int cell);
  void make_element_matrix(const PointState &points, int element);
  void condense_interior(int cell);
  void find_sources(const PointState &points, int element, int k);
  void add_fine_sources(int cell, int k);
  /// At least one for each species. They last until the next call.
  std::vector<Vector> &zero_vectors();
  void find_residuals(std::vector<Vector> &residuals);
  void apply(PointState &points, std::vector<Vector> &updates, std::vector<double> &changes);

  StageState &state;
  std::vector<int> places;
  int n_species;
  std::shared_ptr<BlockMatrix> matrix;
  /// Those of the linear solvers before the present one.
  Work past_work;
  Vector factors;
  std::vector<std::size_t> factor_starts;

  /// Room for the work on one element. Its unknowns are ordered as in the BlockMatrix.
  std::vector<ElementResponse> responses;
  std::vector<double> slopes, fine_rates, element_matrix, local, load, coefficients, fine;
  Inverter invert;
};
} // namespace bmz
