#pragma once

#include <bmz/reactions/point_state.h>
#include <bmz/transport/operator.h>

namespace bmz
{
class BlockMatrix;

/// Why an iteration has given up.
struct Setback
{
  std::string cause;
  /// Whether the data are at fault, and not an iterate that has run wild.
  bool is_bad_input = false;
};

/// What the groups of species share while they solve a stage in turn. What is not const is
/// collective.
struct StageState
{
  struct Species
  {
    OpenSystem *system = nullptr;
    bool is_mobile = true;
    const Field *initial_value = nullptr;
    /// The operator's capacity: in each cell, and at each point if the species has a Storage.
    std::vector<double> mean_capacities{}, capacities{};
    /// In each cell, about |a|/h + D/h² + σ m: the rate above which a reaction leads. It is that of
    /// the matrix with this number.
    std::vector<double> turnovers{};
    std::uint64_t turnover_matrix = 0;
    /// The function that the coefficients see.
    Vector published{};
    /// Its greatest size at present, and in the stages so far.
    double size = 0, peak = 0;

    /// These three are the present stage's. The last is the history of what the Storage holds
    /// beyond the capacity, at each point.
    const StageEquation *equation = nullptr;
    Vector *u = nullptr;
    const Vector *stored_history = nullptr;
  };

  /// The arguments must outlive the object.
  StageState(const Kinetics &kinetics, const std::vector<Operator *> &operators);
  ~StageState();
  StageState(const StageState &) = delete;
  StageState &operator=(const StageState &) = delete;

  const Kinetics &kinetics;
  MPI_Comm comm;
  int dim;
  std::vector<Species> species;
  std::array<PointState, 2> states;
  PointState &cells = states[0];
  PointState &walls = states[1];
  std::vector<Magnitude> magnitudes;
  RateEvaluator rates{magnitudes};
  double time = 0, sigma = 0;
  /// Room for a group's work: vectors of the operators, and one of a BlockMatrix.
  std::vector<Vector> vectors;
  Vector joint_vector;
  /// The Jacobians of the groups with linear equations, in their order.
  std::vector<std::weak_ptr<BlockMatrix>> lenders;

  /// Finds the sizes of a @p group from its values at the points.
  void update_sizes(const std::vector<int> &group);
  /// Follows a new matrix.
  void update_turnovers(int number);
  /// In a steady problem an immobile species has none, and takes those of the others.
  void lend_turnovers(const std::vector<int> &group);
  /// Shows the coefficients the published functions.
  void publish();

  /// What multiplies a @p term's values in an @p element, besides the yield.
  double factor(const PointState::Term &term, int element) const;
  /// The turnover of a species at the points of an element. On a wall it is a speed.
  double turnover(const PointState &state, int element, int number) const;

  /// Evaluates a @p term at the arguments of its @p state. The values of a storage are those beyond
  /// the capacity. Returns what is wrong with it on any rank.
  std::optional<Setback> linearize(PointState &state, PointState::Term &term);
  void find_chords(const PointState &state, PointState::Term &term);

  /// "x = 1, y = 2, t = 3"
  std::string describe_place(const Point &point) const;
};
} // namespace bmz
