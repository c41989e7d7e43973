#pragma once

// All that bmz takes from Trilinos and MUMPS. Only the files in source/linear/backend include their
// headers, so another back end replaces that folder alone. All functions are collective.

#include <bmz/linear/partition.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace bmz::backend
{
/// A rank's rows of a square matrix, in global indices, for the back end to copy.
struct Rows
{
  struct Row
  {
    std::vector<int> columns;
    std::vector<double> values;
  };

  MPI_Comm comm;
  std::vector<int> indices;
  /// Appends the entries of the row indices[k] to an empty @p row.
  std::function<void(int k, Row &row)> fill;

  /// Calls @p visit(k, row) for each row in turn.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    Row row;
    for (int k = 0; k < static_cast<int>(indices.size()); ++k)
    {
      row.columns.clear();
      row.values.clear();
      fill(k, row);
      visit(k, row);
    }
  }
};

/// GMRES, preconditioned from the right.
class Gmres
{
public:
  /// Takes a vector, with its ghosts, to the rank's own entries of its image. The two may be the
  /// same array only for the preconditioner.
  using Operator = std::function<void(const double *, double *)>;

  Gmres(const Partition &partition, Operator matrix, Operator preconditioner);
  ~Gmres();

  /// Replaces the rank's own @p values by the solution, or by what one cycle of at most @p limit
  /// iterations makes of it. Stops at a residual of @p tolerance, and returns the iterations.
  /// The array has room for the ghosts.
  int solve(double *values, double tolerance, int limit);

  /// Frees the basis, which the next solve makes anew.
  void release();

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};

/// A sparse LU factorisation, for matrices from a mesh of dimension `dim` whose rows have size 1.
/// Several ranks may list a row. Their entries then add up, and so do their loads.
class DirectSolver
{
public:
  explicit DirectSolver(int dim);
  ~DirectSolver();

  /// Returns false for a singular matrix, and throws RunError for any other failure. Later matrices
  /// must have the pattern of the first.
  bool factorize(const Rows &matrix);

  /// Replaces the @p values, one for each of the rank's rows, by the solution.
  void solve(double *values);

  static std::string name();

private:
  struct Implementation;
  int dim;
  std::unique_ptr<Implementation> self;
};

/// Algebraic multigrid, for a matrix from a mesh of dimension `dim` in which diffusion leads.
class Multigrid
{
public:
  /// A @p symmetric matrix is one without advection. Throws SingularSystem if the coarsest level
  /// is singular.
  Multigrid(const Rows &matrix, int dim, bool symmetric = false);
  ~Multigrid();

  /// Replaces the @p values, one for each of the rank's rows, by what one cycle makes of them.
  void cycle(double *values);
  /// For a symmetric matrix: replaces them by the solution from conjugate gradients, if these reach
  /// the @p tolerance on the residual. Returns whether they do.
  bool solve(double *values, double tolerance, int most_iterations);

  class Levels;

private:
  MPI_Comm comm;
  int n_rows;
  std::unique_ptr<Levels> levels;
};
} // namespace bmz::backend
