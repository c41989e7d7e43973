#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/stopwatch.h>
#include <bmz/problem/kinetics.h>
#include <bmz/transport/view.h>

namespace bmz
{
struct StageState;
class Newton;

/// The species' operators with the kinetics that tie them together. Everything is collective.
///
/// Its *fields* are each species' vector, and then for each species with a Storage its *store*:
/// what the points of the cells hold beyond the capacity. The time schemes advance all alike, so
/// they keep the stored amount and not just u.
class Mixture
{
public:
  /// The @p kinetics and the @p watch must outlive the object.
  Mixture(const Kinetics &kinetics, std::vector<std::shared_ptr<Operator>> operators,
          Stopwatch &watch, Notify notify);
  ~Mixture();
  Mixture(const Mixture &) = delete;
  Mixture &operator=(const Mixture &) = delete;

  const Kinetics &kinetics;
  const std::vector<std::shared_ptr<Operator>> operators;
  /// One for each species, to be set before the first stage. They tell which can be negative, and
  /// are told where the processes can take them.
  void set_views(std::vector<SolutionView *> all);

  /// The same with other operators, which have their own factors. It says nothing to the log.
  std::unique_ptr<Mixture> twin() const;

  std::size_t n_species() const { return operators.size(); }
  /// The species of each store.
  const std::vector<int> &stored_species() const { return stored; }
  /// The stores that go with the species' @p vectors at a @p time.
  std::vector<Vector> stores_for(const std::vector<const Vector *> &vectors, double time);
  /// The integral of a @p store.
  double content(const Vector &store) const;
  std::vector<double> contents_by_region(const Vector &store) const;
  /// The points of own cell k are those from starts[k] up to starts[k + 1] of a store.
  const std::vector<int> &store_starts() const;
  /// Lets the coefficients that depend on the species see these @p vectors.
  void show(const std::vector<const Vector *> &vectors, double time);

  /// Solves a stage for all fields, from the guesses @p w. Returns for each species what
  /// Operator::solve() does. Throws NotConverged.
  std::vector<double> solve(const std::vector<StageEquation> &equations,
                            const std::vector<Vector *> &w);

  /// What the processes have added to the balance of a @p species in that stage.
  std::optional<StageBalance> contribution(int species, const std::vector<StageEquation> &equations,
                                           const std::vector<Vector *> &w) const;
  /// The total rate of each reaction in that stage.
  std::vector<double> reaction_rates() const;
  /// Warns of a reaction zone that the mesh has not resolved in that stage.
  void check_resolution();

  /// Those of the linear solvers.
  std::uint64_t n_iterations() const;
  /// Of the first species, but with the work for all.
  Statistics statistics() const;

private:
  struct Group
  {
    std::vector<int> species;
    /// Null for a species that its operator solves alone.
    std::unique_ptr<Newton> newton;
  };

  void begin_stage(const std::vector<StageEquation> &equations, const std::vector<Vector *> &w);
  void solve_group(Newton &newton, bool is_last_stage);
  void publish(const std::vector<int> &species);
  /// Returns whether one has turned out to have a sign.
  bool ask_for_signs(const std::vector<int> &species);
  /// Returns whether one falls without end.
  bool widen_ranges(const Newton &newton);
  void warn_once(const Notice &notice);

  Stopwatch &watch;
  Notify notify;
  std::vector<SolutionView *> views;
  /// Null if nothing ties the species.
  std::unique_ptr<StageState> state;
  std::vector<Group> groups;
  std::vector<int> stored;
  /// For each species: whether a coefficient depends on it, and whether the processes have been
  /// seen to raise it or to lower it without end.
  std::vector<bool> is_shown, rises, falls;
  /// For each species, a reaction that goes on without it, or null.
  std::vector<const Process *> unstopped;
  bool is_twin = false;
  std::vector<std::string> topics;
};
} // namespace bmz
