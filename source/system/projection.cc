#include <bmz/cell/quadrature.h>
#include <bmz/system/projection.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
Range range_of(const std::vector<WeightedValue> &rule)
{
  Range range;
  for (const WeightedValue &point : rule)
    range.include(point.value);
  return range;
}

Projector::Projector(const LocalMesh &mesh, const int cell, const int side)
    : region(side == whole_cell ? region_of(mesh, cell)
                                : region_of(mesh, cell, mesh.reference(cell).sides[side]))
{
  const CellRule &rule = cell_rule(region.cell.shape);
  values = (side == whole_cell ? rule.values : rule.side_values).data();
  to_vertices = (side == whole_cell ? rule.to_vertices : rule.side_to_vertices).data();
  const CellMap map = mesh.map(cell);
  for (int q = 0; q < size(); ++q)
    weights[q] =
        side == whole_cell
            ? rule.weight * map.jacobian(rule.points[q]).determinant
            : length(
                  map.jacobian(rule.side_points[side][q]).push_forward(region.cell.normals[side])) /
                  size();
}

AtPoints<> Projector::project(const std::vector<WeightedValue> &rule) const
{
  AtPoints<> moments{};
  for (const WeightedValue &point : rule)
    for (int l = 0; l < size() && point.value != 0; ++l)
      moments[l] +=
          point.weight * point.value * region.cell.value(region.vertices[l], point.reference);
  AtPoints<> projection{};
  for (int q = 0; q < size(); ++q)
    for (int l = 0; l < size(); ++l)
      projection[q] += to_vertices[l * size() + q] * moments[l] / weights[q];
  return projection;
}

AtPoints<> Projector::at_vertices(const AtPoints<> &projection) const
{
  AtPoints<> result{};
  for (int l = 0; l < size(); ++l)
    for (int q = 0; q < size(); ++q)
      result[l] += to_vertices[l * size() + q] * projection[q];
  return result;
}

/// Shifts the vertex values alike and cuts them off at the range. Unlike a scaling toward the mean,
/// that leaves a peak in its corner.
AtPoints<> Projector::limit(const AtPoints<> &projection, const Range &range) const
{
  const AtPoints<> corners = at_vertices(projection);
  const auto [least, greatest] = std::minmax_element(corners.begin(), corners.begin() + size());
  if (*least >= range.low && *greatest <= range.high)
    return projection;

  const auto shifted = [&](const double shift)
  {
    AtPoints<> result{};
    for (int l = 0; l < size(); ++l)
      for (int q = 0; q < size(); ++q)
        result[q] += value(q, l) * std::clamp(corners[l] + shift, range.low, range.high);
    return result;
  };
  const auto integral = [this](const AtPoints<> &f)
  { return std::inner_product(f.begin(), f.end(), weights.begin(), 0.0); };
  const double wanted = integral(projection);
  double shift = 0;
  double step = *greatest - *least;
  for (int bit = 0; bit < std::numeric_limits<double>::digits; ++bit)
  {
    step /= 2;
    shift += integral(shifted(shift)) < wanted ? step : -step;
  }
  return shifted(shift);
}

AtPoints<> Projector::project_load(const std::vector<WeightedValue> &rule, const bool jump) const
{
  const Range range = range_of(rule);
  const Range sign = {range.low >= 0 ? 0 : -HUGE_VAL, range.high <= 0 ? 0 : HUGE_VAL};
  return limit(project(rule), jump ? range : sign);
}
} // namespace bmz
