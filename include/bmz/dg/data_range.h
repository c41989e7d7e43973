#pragma once

#include <bmz/base/range.h>
#include <bmz/outcome/state.h>

#include <mpi.h>

namespace bmz
{
/// The range of u/K that the maximum principle allows, from the terms that an operator has met so
/// far.
struct DataRange
{
  /// The initial values, and those toward which some term draws u.
  Range values;
  /// Whether a term adds, takes away, or multiplies u without end.
  bool rises = false, falls = false, grows = false;

  /// Takes in the term `rate` u = `load`.
  void add(double rate, double load);
  /// Takes in the @p terms that a cell with this @p partition has for u itself.
  void add(const DataRange &terms, double partition);
  /// Takes in a source that spans a @p range, and a term c u whose c does.
  void add_source(const Range &range);
  void add_reaction(const Range &range);

  /// That of all ranks. Collective.
  DataRange joined(MPI_Comm comm) const;
  Range range() const;

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);
};
} // namespace bmz
