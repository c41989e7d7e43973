#pragma once

#include <bmz/base/range.h>

#include <mpi.h>

#include <vector>

namespace bmz
{
/// The weighted sums of species that are the same everywhere, as A + B + 2 C is where two streams
/// of A and B meet and react.
class Invariants
{
public:
  /// For each species, its values at some places.
  using Table = std::vector<std::vector<double>>;

  /// Finds those of each rank's @p values, in the species' correlations. Collective.
  Invariants(const Table &values, std::vector<Range> ranges, MPI_Comm comm);

  bool empty() const { return normals.empty(); }

  /// Moves the @p limited values, within the species' ranges, until they have the sums of the
  /// @p unlimited ones. If no values can, the ranges hold.
  void restore(const Table &unlimited, Table &limited) const;

private:
  void add_normal(std::vector<double> weights);

  std::vector<Range> ranges;
  /// Each species' standard deviation, or 0 if it is a constant.
  std::vector<double> deviations;
  /// The sums' weights, for the species in those units. They are orthonormal.
  Table normals;
};
} // namespace bmz
