#pragma once

#include <bmz/system/class_table.h>
#include <bmz/system/discrete_problem.h>

#include <filesystem>
#include <functional>
#include <string>

namespace bmz
{
/// A steady problem's linear system on one rank, with what it was assembled from.
struct System
{
  const DiscreteProblem &discrete;
  const ClassTable &condensed;
  /// Holds the Dirichlet unknowns fixed.
  const ScaledMatrix &scaled;
  /// The scaled residual of the first guess.
  const Vector &residual;
};

/// Measures the processor's time from its construction on, and the growth of the resident memory.
/// Memory that has been freed again does not count.
class Meter
{
public:
  Meter();
  /// Prints the cost of one implementation of a @p part, as a line of JSON. Ours is named "bmz".
  void report(const std::string &part, const std::string &name, bool succeeded = true) const;

private:
  double megabytes, seconds;
};

/// Returns the iterations with our own factors.
int compare_factorisations(const System &system);
void compare_matrices(const System &system, int n_products);
void compare_vectors(const System &system);
void compare_field_files(const System &system, const std::filesystem::path &folder);
} // namespace bmz
