#include <bmz/cell/quadrature.h>
#include <bmz/equation/side_integrals.h>

#include <cmath>
#include <numeric>

namespace bmz
{
SideIntegrals::SideIntegrals(const LocalSpace &space, const CellMap &map, const int side,
                             const Level *level)
    : space(space), side(side), n_points(map.cell.n_side_vertices()),
      size(level != nullptr ? space.n_per_side() : n_points), means(space.element.side_mass)
{
  const Element &e = space.element;
  const CellRule &rule = cell_rule(e.shape);
  for (int q = 0; q < n_points; ++q)
  {
    normals[q] = map.jacobian(rule.side_points[side][q]).push_forward(map.cell.normals[side]);
    for (double &component : normals[q])
      component /= n_points;
    areas[q] = length(normals[q]);
    weights[q] = areas[q] * map.weight(rule.side_points[side][q]);
  }
  if (size > n_points)
  {
    const double *first = &level->matrices[LevelLayout(e, false).sides + side * size * size];
    means.assign(first, first + std::ptrdiff_t(size) * size);
  }
  projections.assign(std::size_t(size) * n_points, 0.0);
  for (int i = 0; i < size; ++i)
    for (int q = 0; q < n_points; ++q)
      for (int l = 0; l < n_points; ++l)
        projections[i * n_points + q] +=
            n_points * means[i * size + l] * rule.side_to_vertices[l * n_points + q];
}

double SideIntegrals::moment(const int i, const double *g) const
{
  double sum = 0;
  for (int q = 0; q < n_points; ++q)
    sum += weights[q] * g[q] * projections[i * n_points + q];
  return sum;
}

double SideIntegrals::measure() const
{
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

double SideIntegrals::mean(const double *g) const
{
  const double total = measure();
  return total > 0 ? std::inner_product(g, g + n_points, weights.begin(), 0.0) / total : 0;
}

AtSidePoints<> SideIntegrals::normal_components(const Point *vectors) const
{
  AtSidePoints<> components{};
  for (int q = 0; q < n_points; ++q)
    components[q] = dot(vectors[q], normals[q]) / areas[q];
  return components;
}

double SideIntegrals::product(const int i, const int j, const double *g) const
{
  double projected = 0;
  double rest = means[i * size + j];
  double total = 0;
  for (int q = 0; q < n_points; ++q)
  {
    const double both = projections[i * n_points + q] * projections[j * n_points + q];
    projected += weights[q] * g[q] * both;
    rest -= both / n_points;
    total += weights[q] * g[q];
  }
  return projected + total * rest;
}

void SideIntegrals::add_product(const AtSidePoints<> &weight, double *form) const
{
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      form[function(i) * space.size + function(j)] += product(i, j, weight.data());
}

void SideIntegrals::add_bubble_outflow(const AtSidePoints<> &outflow, double *form) const
{
  for (int i = 0; i < size; ++i)
    for (int j = n_points; j < size; ++j)
      form[function(i) * space.size + function(j)] +=
          (i < n_points ? 1 : 0.5) * product(i, j, outflow.data());
}

void SideIntegrals::add_vertex_outflow(const AtSidePoints<> &outflow, double *form) const
{
  for (int i = 0; i < n_points; ++i)
    for (int j = 0; j < n_points; ++j)
      form[function(i) * space.size + function(j)] += product(i, j, outflow.data());
}

/// The halves of an edge's two bubbles agree in their projections, and others only in their means.
void SideIntegrals::subtract_mean_outflow(const AtSidePoints<> &outflow, double *form) const
{
  const auto shared = [this](const int i, const int q)
  {
    const auto row = projections.begin() + std::ptrdiff_t(i) * n_points;
    return i < n_points || space.element.bubbles_per_edge == 2
               ? row[q]
               : std::accumulate(row, row + n_points, 0.0) / n_points;
  };
  for (int i = n_points; i < size; ++i)
    for (int j = 0; j < size; ++j)
      for (int q = 0; q < n_points; ++q)
        form[function(i) * space.size + function(j)] -=
            (j < n_points ? 1 : 0.5) * weights[q] * outflow[q] * shared(i, q) * shared(j, q);
}

void SideIntegrals::add_bubble_product(const double weight, double *form) const
{
  for (int i = n_points; i < size; ++i)
    for (int j = n_points; j < size; ++j)
      form[function(i) * space.size + function(j)] += weight * measure() * means[i * size + j];
}

void SideIntegrals::add_bubble_slopes(const AtSidePoints<> &outflow, double *form) const
{
  if (space.element.bubbles_per_edge != 2)
    return;
  const auto slope = [this](const int i)
  { return (projections[i * n_points + 1] - projections[i * n_points]) / 2; };
  const double weight = (weights[0] * std::abs(outflow[0]) + weights[1] * std::abs(outflow[1])) / 2;
  for (int i = n_points; i < size; ++i)
    for (int j = n_points; j < size; ++j)
      form[function(i) * space.size + function(j)] += weight * slope(i) * slope(j);
}
} // namespace bmz
