#pragma once

#include <bmz/base/range.h>
#include <bmz/sampling/sampling.h>

#include <functional>

namespace bmz
{
/// The least range that holds both.
inline Range hull(const Range &a, const Range &b)
{
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// The lower and the upper corner of the box around the whole @p mesh. Collective.
std::vector<Point> bounding_box(const LocalMesh &mesh, MPI_Comm comm);

/// A cell, or one of its sides.
struct Site
{
  static constexpr int whole = -1;

  int cell = 0;
  int side = whole;
};

/// Gives a value for each point at a time, or NaN where it has none.
using Quantity = std::function<std::vector<double>(const SamplePoints &, double)>;

/// The range of a @p quantity on the @p sites, from the first of the ascending @p times to the
/// last. It samples the quadrature points and the corners, and climbs from there to the peaks
/// between them. It also samples the narrow peaks of the field @p detail, as the solver's
/// quadrature does. Points at which the data are not finite are passed over. Does not communicate.
Range find_extremes(const LocalMesh &mesh, const std::vector<Site> &sites,
                    const std::vector<double> &times, const Quantity &quantity,
                    const Field &detail);

/// The hull of what @p range_at gives from the first of the ascending @p times to the last.
Range extremes_in_time(const std::vector<double> &times,
                       const std::function<Range(double)> &range_at);
} // namespace bmz
