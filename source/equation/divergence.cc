#include <bmz/base/dense.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/divergence.h>

#include <numeric>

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
      const AtPoints<> fractions = fractions_of_point(shape, point);
      for (int q = 0; q < n; ++q)
        for (int p = 0; p < n; ++p)
          form[q][p] += flow * fractions[q] * fractions[p];
    }
  return form;
}

/// The change is the reference gradient of a vertex function p. It solves (∇p, ∇φ) = (div a, φ) for
/// all φ of mean zero. The ones in the matrix fix its constant, and take up the mean divergence.
void remove_false_divergence(const CellMap &map, const Shape shape, const SideVelocities &on_sides,
                             Coefficients *inside)
{
  const CellRule &rule = cell_rule(shape);
  const int n = map.cell.n_vertices();
  CellSamples samples = inside;
  samples.on_sides = &on_sides;
  const PointMatrix divergence = divergence_form(map, shape, samples);
  std::array<double, std::size_t{most_vertices} * (most_vertices + 1)> rows{};
  for (int q = 0; q < n; ++q)
  {
    const double source = std::accumulate(divergence[q].begin(), divergence[q].end(), 0.0);
    for (int i = 0; i < n; ++i)
    {
      rows[i * (n + 1) + n] += rule.values[q * n + i] * source;
      for (int j = 0; j < n; ++j)
        rows[i * (n + 1) + j] +=
            rule.weight * (1 + dot(rule.gradients[q * n + i], rule.gradients[q * n + j]));
    }
  }
  solve_in_place(rows.data(), n, n + 1);
  for (int q = 0; q < n; ++q)
  {
    const Jacobian jacobian = map.jacobian(rule.points[q]);
    for (int j = 0; j < n; ++j)
      for (int d = 0; d < map.cell.dim; ++d)
        inside[q].velocity =
            sum(inside[q].velocity,
                scaled(jacobian.tangents[d], rows[j * (n + 1) + n] * rule.gradients[q * n + j][d] /
                                                 jacobian.determinant));
  }
}

AtPoints<> fractions_of_point(const Shape shape, const Point &point)
{
  const ReferenceCell &cell = reference_cell(shape);
  const int n = cell.n_vertices();
  AtPoints<> fractions{};
  for (int l = 0; l < n; ++l)
    for (int q = 0; q < n; ++q)
      fractions[q] += cell.value(l, point) * cell_rule(shape).to_vertices[l * n + q];
  return fractions;
}
} // namespace bmz
