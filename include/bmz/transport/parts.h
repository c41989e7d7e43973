#pragma once

#include <bmz/base/range.h>
#include <bmz/outcome/outcome.h>
#include <bmz/problem/boundary.h>

#include <mpi.h>

#include <array>

namespace bmz
{
using NamedValues = std::vector<std::pair<std::string, double>>;

/// Adds an @p amount to each of a @p label's entries in a list like Rates::fluxes.
void add_to_parts(const FaceLabel &label, double amount, std::vector<double> &by_part);

/// Such a list as users see it. The last entry is `all`, if there are any @p unnamed_faces.
NamedValues name_parts(const Boundary &boundary, bool unnamed_faces,
                       const std::vector<double> &by_part);

/// Sums up u over the boundary's parts for Measures::means and Measures::deviations.
class PartMoments
{
public:
  /// ∫ w, ∫ w v and ∫ w v², for a weight w and v = u − `offset`.
  using Moments = std::array<double, 3>;

  /// An @p offset among the values of u keeps the digits of a small deviation.
  PartMoments(const Boundary &boundary, double offset);

  /// Takes a face's moments with the weight |a·n| and with the weight 1.
  void add(const FaceLabel &label, const Moments &by_flow, const Moments &by_area);
  /// The means stay within the @p bounds. Collective.
  void report(const Range &bounds, MPI_Comm comm, Measures &measures);

private:
  const Boundary &boundary;
  double offset;
  /// Each like Rates::fluxes: the three by the flow, and then those by the area.
  std::array<std::vector<double>, 6> sums;
};
} // namespace bmz
