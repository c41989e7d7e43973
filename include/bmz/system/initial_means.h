#pragma once

#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// What each own cell sees of the initial value. Collective.
class InitialMeans
{
public:
  explicit InitialMeans(const DiscreteProblem &discrete);

  /// Of all samples on all ranks, which come closer to a peak than the vertices do.
  Range range;

  /// The function of the space that has the data's mass, and their means and moments as far as the
  /// range allows. Its ghosts are set.
  Vector project() const;

private:
  void sample();
  Vector average_skeleton_means(const Range &allowed) const;
  void set_bubbles(const Range &allowed, Vector &u) const;
  void restore_mass(const Range &allowed, Vector &u) const;

  const DiscreteProblem &d;
  /// For each cell, its projection, and the mean that each of its skeleton functions stands for.
  std::vector<AtPoints<>> projections;
  std::vector<double> seen_means;
};
} // namespace bmz
