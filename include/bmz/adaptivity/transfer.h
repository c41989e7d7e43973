#pragma once

#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

#include <memory>

namespace bmz
{
class OldCells;

/// Takes functions from one mesh to the next, which need not exist at the same time.
///
/// A cell that stays keeps its coefficients. Any other gets the projection of the old Πu, cut off
/// at the range that this has there. The integral of m u stays, and so does a linear function.
class Transfer
{
public:
  /// The @p leaves are those of the @p discrete problem's mesh. Collective.
  Transfer(const DiscreteProblem &discrete, std::shared_ptr<const Leaves> leaves,
           const std::vector<const Vector *> &functions);
  ~Transfer();
  Transfer(const Transfer &) = delete;
  Transfer &operator=(const Transfer &) = delete;

  /// Sets the @p functions on the next mesh, ghosts included. To be called once. Collective.
  void finish(const DiscreteProblem &discrete, const Leaves &leaves,
              const std::vector<Vector *> &functions);

private:
  std::shared_ptr<const Leaves> old_leaves;
  std::unique_ptr<OldCells> old;
  /// Of each function.
  std::vector<double> masses;
  std::vector<Range> ranges;
};

/// Gives the hanging unknowns of @p u their values, and keeps Πu. Collective.
void conform(const DiscreteProblem &discrete, Vector &u);
} // namespace bmz
