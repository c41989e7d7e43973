#pragma once

#include <bmz/system/point_terms.h>
#include <bmz/warnings/data_bounds.h>

namespace bmz
{
/// What the flow, its wells and the point sources do to the range of u. A flow without divergence
/// only carries u along. One that spreads dilutes it toward 0, or toward the value of the well that
/// it comes from. One that converges concentrates it. All functions are collective.
class FlowBounds
{
public:
  /// The @p discrete problem must outlive the object. The divergence is sought only in the cells
  /// whose id is a multiple of @p stride.
  FlowBounds(const DiscreteProblem &discrete, unsigned stride);

  /// At the @p times. The growth is positive if u can accumulate. The loads are spread over the
  /// least capacity that a vertex has in their cells.
  DataBounds bounds(const std::vector<double> &times);

  /// How many of the thinnest cells the flow can cross per time, at a capacity of 1.
  double crossing_rate(const std::vector<double> &times);
  /// How many of those would fill the domain.
  double most_cells();

  bool points_vary_in_time() const;

private:
  DataBounds bounds_of_flow(const std::vector<double> &times);
  Range dilution_at_contacts(const std::vector<double> &times);
  Range outflow_against_flux(const std::vector<double> &times);
  Range divergence(const std::vector<double> &times) const;
  void add_points(double time, DataBounds &bounds);
  std::vector<double> well_outflows() const;
  double top_speed(const std::vector<double> &times);
  double least_height();

  const DiscreteProblem &d;
  unsigned stride;
  /// Tells which wells' flows a given velocity carries.
  std::optional<PointTerms> terms;
  std::optional<DataBounds> known_flow, known_points;
  std::optional<double> known_speed, known_height, known_cells;
};
} // namespace bmz
