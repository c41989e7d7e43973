#pragma once

#include <bmz/equation/coefficients.h>
#include <bmz/linear/sparse_matrix.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The projection of a bank's @p i-th function at each point of its side's rule.
AtSidePoints<> projected_trace(const Element &e, int side, int i);

/// The terms that join the two banks of a contact, as source/system/contact_terms.cc writes them
/// out. The rank that owns the first bank's cell speaks for both.
class ContactTerms
{
public:
  /// The arguments must outlive the object. Throws InputError.
  ContactTerms(const DiscreteProblem &discrete, const SpaceContact &contact, double time);

  /// The first bank's functions, and then the second's.
  int size() const { return 2 * n; }
  int unknown(int i) const;
  /// For the test function @p i and the trial function @p j.
  double entry(int i, int j) const;

  /// ∫ a·n, out of the first bank.
  double flow() const;
  /// ∫ K a·n w φ on one @p bank, for the @p k-th of the vertex functions φ.
  double carried(int bank, int k, const Vector &w) const;
  /// The total flux out of the first bank, unless the banks are tied.
  double flux(const Vector &w) const;

  /// The range of the rates at which the flow dilutes w here, or piles it up if they are negative.
  Range dilution() const;

private:
  /// The flux at a point, for a trial function.
  double flux_of(int j, int q) const;
  double trace(const int i, const int q) const { return traces[i % n][q]; }

  const DiscreteProblem &d;
  const SpaceContact &contact;
  int n, n_points;
  std::array<double, 2> partitions;
  bool is_closed = false;
  /// Each times the area that its point stands for: a·n, and 1/r.
  AtSidePoints<> flows{}, conductances{};
  std::vector<AtSidePoints<>> traces;
};

/// The mean of @p w on one @p bank.
double bank_mean(const Space &space, const SpaceContact &contact, int bank, const Vector &w);

/// Adds the terms of the own contacts at @p time.
void add_contact_terms(const DiscreteProblem &discrete, double time, SparseMatrix &matrix);
} // namespace bmz
