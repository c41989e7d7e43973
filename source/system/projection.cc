#include <bmz/base/sum_of.h>
#include <bmz/cell/quadrature.h>
#include <bmz/system/projection.h>

#include <algorithm>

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
                                : region_of(mesh, cell, mesh.reference(cell).sides[side])),
      coordinates(mesh.coordinates)
{
  capacities.fill(1);
  const CellRule &rule = cell_rule(region.cell.shape);
  values = (side == whole_cell ? rule.values : rule.side_values).data();
  to_vertices = (side == whole_cell ? rule.to_vertices : rule.side_to_vertices).data();
  const CellMap map = mesh.map(cell);
  for (int q = 0; q < size(); ++q)
    weights[q] =
        side == whole_cell
            ? rule.weight * map.volume_factor(rule.points[q])
            : length(
                  map.jacobian(rule.side_points[side][q]).push_forward(region.cell.normals[side])) *
                  map.weight(rule.side_points[side][q]) / size();
}

Projector::Projector(const DiscreteProblem &discrete, const int cell)
    : Projector(discrete.mesh, cell)
{
  for (int q = 0; q < size(); ++q)
    capacities[q] = discrete.capacity(cell, q);
}

AtPoints<> Projector::project(const std::vector<WeightedValue> &rule) const
{
  AtPoints<> moments{};
  for (const WeightedValue &point : rule)
    for (int l = 0; l < size() && point.value != 0; ++l)
      moments[l] += point.weight * coordinates.weight(point.position) * point.value *
                    region.cell.value(region.vertices[l], point.reference);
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
  { return sum_of(0, size(), [&](const int q) { return weight(q) * f[q]; }); };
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
