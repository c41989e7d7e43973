#include <bmz/cell/quadrature.h>
#include <bmz/equation/divergence.h>

namespace bmz
{
double mean_divergence(const CellMap &map, const Shape shape, CellSamples samples)
{
  const CellRule &rule = cell_rule(shape);
  double divergence = 0;
  for (std::size_t q = 0; q < rule.points.size(); ++q)
    divergence +=
        dot(rule.center_gradients[q], map.jacobian(rule.points[q]).pull_back(samples[q].velocity));
  return divergence / map.center_jacobian().determinant;
}

PointMatrix divergence_form(const CellMap &map, const Shape shape, CellSamples samples)
{
  const CellRule &rule = cell_rule(shape);
  const int n = map.cell.n_vertices();
  PointMatrix form{};
  for (int q = 0; q < n; ++q)
  {
    const Point velocity = map.jacobian(rule.points[q]).pull_back(samples[q].velocity);
    for (int p = 0; p < n; ++p)
      for (int l = 0; l < n; ++l)
      {
        const double transport =
            rule.weight * dot(velocity, rule.gradients[q * n + l]) * rule.to_vertices[l * n + p];
        form[q][p] -= transport;
        form[p][q] -= transport;
      }
  }
  for (int side = 0; side < map.cell.n_sides(); ++side)
    for (int k = 0; k < rule.n_side_points; ++k)
    {
      const Point &point = rule.side_points[side][k];
      const Point velocity = map.jacobian(point).pull_back((*samples.on_sides)[side][k]);
      const double flow = dot(velocity, map.cell.normals[side]) / rule.n_side_points;
      const AtPoints<> shares = shares_of_point(shape, point);
      for (int q = 0; q < n; ++q)
        for (int p = 0; p < n; ++p)
          form[q][p] += flow * shares[q] * shares[p];
    }
  return form;
}

AtPoints<> shares_of_point(const Shape shape, const Point &point)
{
  const ReferenceCell &cell = reference_cell(shape);
  const int n = cell.n_vertices();
  AtPoints<> shares{};
  for (int l = 0; l < n; ++l)
    for (int q = 0; q < n; ++q)
      shares[q] += cell.value(l, point) * cell_rule(shape).to_vertices[l * n + q];
  return shares;
}
} // namespace bmz
