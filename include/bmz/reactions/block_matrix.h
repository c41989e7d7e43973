#pragma once

#include <algorithm>
#include <bmz/linear/linear_solver.h>
#include <bmz/transport/open_system.h>
#include <memory>

namespace bmz
{
/// One matrix for several species on the same space, with the species of each unknown side by side.
///
/// A fast reaction ties those far more strongly than the transport ties neighbors, and incomplete
/// factors would drop the transport. So each node's rows are multiplied by the inverse of their own
/// block first. All that changes something is collective.
class BlockMatrix
{
public:
  /// The @p systems have been assembled, and must outlive the object.
  BlockMatrix(std::vector<OpenSystem *> systems, const LinearSolver::Hints &hints);

  void clear();
  /// Adds an element's dense @p matrix, whose rows are @p stride apart. Does not communicate.
  void add(const std::vector<ElementResponse::Link> &links, const double *matrix, int stride);
  /// Adds the systems' own matrices. The solver's tolerance is for each species in its @p units.
  void finish(const std::vector<double> &units);

  /// Takes the factors of an @p other matrix in place of its own, if the two are the same, and for
  /// as long as that one stays and lives. Returns whether they are.
  bool borrow_factors(const std::shared_ptr<BlockMatrix> &other);

  /// Replaces the @p values, which hold a load in the own rows, by the solution. It is zero where
  /// an unknown is fixed, and leaves the @p tolerance of the load. Throws SingularSystem.
  void solve(Vector &values, double tolerance);

  /// Whether any species' value of an @p unknown of the space is fixed.
  bool fixes(const int unknown) const
  {
    const auto first = is_fixed.begin() + std::ptrdiff_t(unknown) * n_species;
    return std::find(first, first + n_species, 1.0) != first + n_species;
  }
  std::size_t size() const { return partition.n_local(); }
  const LinearSolver &linear_solver() const { return solver; }

private:
  void make_pattern();
  /// Sets `places` for the columns in the row of one unknown of the space.
  void mark(int unknown);
  void add_transport(int unknown);
  void scale_rows();

  std::vector<OpenSystem *> systems;
  int n_species, node_size;
  Partition partition;
  Sweep sweep;
  SparseMatrix matrix{partition, sweep};
  LinearSolver solver;
  /// Of own rows and ghosts.
  std::vector<double> is_fixed;
  std::vector<double> units;
  /// The inverse of each own node's block.
  Vector inverses, load;
  std::vector<int> places;
  /// Rises with each finish().
  std::uint64_t version = 0;
  std::weak_ptr<BlockMatrix> lender;
  std::uint64_t lender_version = 0;
};
} // namespace bmz
