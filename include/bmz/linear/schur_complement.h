#pragma once

#include <bmz/linear/backend.h>
#include <bmz/linear/incomplete_lu.h>

#include <optional>

namespace bmz
{
/// A preconditioner for the flows that one sweep cannot follow: those that cross many ranks, and
/// those that run in circles. Collective.
///
/// The *separator* Γ consists of the borders between the ranks and of the sweep's cuts. Without it,
/// the *interior* I falls into open flows on single ranks, which incomplete factors LU nearly
/// solve. The Schur complement S = A_ΓΓ − A_ΓI (LU)⁻¹ A_IΓ says where the flow carries a value from
/// one piece of Γ to the next. It is small and sparse, and is factorised exactly.
class SchurComplement
{
public:
  /// The @p system comes from a mesh of dimension @p dim.
  SchurComplement(const ScaledMatrix &system, int dim);

  /// Entries of the factors are dropped below the @p tolerance. Returns false where the method does
  /// not pay: if there is no separator, or diffusion spreads its values too far.
  bool factorize(double tolerance);

  /// Computes the own entries of the approximate solution. The arrays may be the same.
  void solve(const double *load, double *solution);

private:
  /// An entry of A between the k-th unknown of Γ and an interior one.
  struct Link
  {
    int k, interior;
    double value;
  };
  using SparseRow = std::vector<IncompleteLU::Entry>;

  void find_separator();
  void find_links();
  void divide_by_upper(double tolerance, double &budget);
  std::optional<std::vector<SparseRow>> eliminate_interior(double tolerance);
  backend::Rows complete(const std::vector<SparseRow> &rows);

  const ScaledMatrix &system;
  const Partition &partition;
  int dim;
  /// Holds all else fixed.
  ScaledMatrix interior;
  IncompleteLU factors;
  /// The own and ghost unknowns of Γ, and each unknown's place among them, or -1.
  std::vector<int> separator;
  LargeVector<int> places;
  /// A_IΓ, in the sweep's order, and A_ΓI, by rows.
  std::vector<Link> from_separator, to_separator;
  /// The rows of A_ΓI U⁻¹, by positions in the sweep: what each unknown of Γ reads of the interior.
  std::vector<SparseRow> readings;
  std::optional<backend::DirectSolver> direct;
  Vector work, on_separator;
};
} // namespace bmz
