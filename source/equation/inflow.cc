#include <bmz/base/round_off.h>
#include <bmz/equation/inflow.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Up to this value of |a·n| h / ε, Galerkin's method is stable as it is.
constexpr double resolved_peclet = 2;
/// The greatest weight of a side's equations, in volumes of its cell. What is left of the loop
/// through the interior grows this much more slowly, and the balance loses as many digits.
constexpr double greatest_weight = 1e4;

/// Writes @p target as a sum of the unit vectors in @p directions, with weights that are not
/// negative and as small as can be. Tries every choice of as many vectors as there are dimensions.
std::optional<std::vector<double>> decompose(const Point &target, std::vector<Point> directions,
                                             const int dim)
{
  const std::size_t n = directions.size();
  // The axes that the mesh does not have fill each choice up to three.
  for (int d = dim; d < 3; ++d)
    directions.emplace_back()[d] = 1;
  std::optional<std::vector<double>> best;
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < directions.size(); ++i)
    for (std::size_t j = i + 1; j < directions.size(); ++j)
      for (std::size_t k = j + 1; k < directions.size(); ++k)
      {
        const Point &a = directions[i], &b = directions[j], &c = directions[k];
        const double determinant = dot(a, cross(b, c));
        if (std::abs(determinant) < round_off::solves)
          continue;
        const Point weights = scaled(
            Point{dot(target, cross(b, c)), dot(a, cross(target, c)), dot(a, cross(b, target))},
            1 / determinant);
        const double total = weights[0] + weights[1] + weights[2];
        if (*std::min_element(weights.begin(), weights.end()) <
                -round_off::solves * length(target) ||
            total >= least * (1 - round_off::solves))
          continue;
        least = total;
        best.emplace(directions.size(), 0.0);
        (*best)[i] = std::max(weights[0], 0.0);
        (*best)[j] = std::max(weights[1], 0.0);
        (*best)[k] = std::max(weights[2], 0.0);
        best->resize(n);
      }
  return best;
}

/// The usual difference formula for −ε Δ_τ u, as weights of the edges.
std::vector<std::vector<double>> diffusion_along(const std::vector<VertexSide> &sides)
{
  double area = 0;
  for (const VertexSide &side : sides)
    area += side.area;
  std::vector<std::vector<double>> weights;
  for (const VertexSide &side : sides)
  {
    weights.emplace_back();
    for (std::size_t k = 0; k < side.edges.size(); ++k)
      weights.back().push_back(2 * side.edge_diffusions[k] * side.area /
                               (area * dot(side.edges[k], side.edges[k])));
  }
  return weights;
}

/// Turns the @p equation's weights of −∂u/∂n into those of α u − g. That divides by ε, so the whole
/// equation is scaled by ε / (ε + |α| h), which keeps it finite as ε → 0.
void substitute_conditions(const std::vector<VertexSide> &sides, VertexEquation &equation)
{
  const auto resistance = [](const VertexSide &side)
  { return side.diffusion + std::abs(side.alpha) * side.height; };
  const auto scale = [&](const VertexSide &side)
  { return side.alpha == 0 ? 1 : side.diffusion / resistance(side); };
  for (std::size_t s = 0; s < sides.size(); ++s)
    if (equation.fluxes[s] > 0)
      equation.capacity = std::min(equation.capacity, scale(sides[s]));
  for (std::size_t s = 0; s < sides.size(); ++s)
  {
    for (double &weight : equation.edges[s])
      weight *= equation.capacity;
    // With ε = α = 0 the condition can only mean ∂u/∂n = 0.
    equation.fluxes[s] = resistance(sides[s]) == 0 ? 0 : equation.fluxes[s] / resistance(sides[s]);
    if (scale(sides[s]) > equation.capacity)
      equation.fluxes[s] *= equation.capacity / scale(sides[s]);
  }
}
} // namespace

double unchecked_inflow(const InflowSide &side)
{
  const double inflow =
      -side.outflow - 2 * side.alpha - resolved_peclet * side.diffusion / side.height;
  return side.outflow < -round_off::solves * side.speed ? std::max(inflow, 0.0) : 0;
}

/// It rises from 0 with the Péclet number, and stays small where the flow only grazes the side.
double inflow_weight(const InflowSide &side)
{
  const double inflow = std::min(unchecked_inflow(side), side.speed);
  if (inflow == 0)
    return 0;
  const double peclet = side.diffusion > 0 ? inflow * side.height / side.diffusion : HUGE_VAL;
  const double steepness = inflow / side.speed;
  return side.area * side.height *
         std::min(peclet * peclet, greatest_weight * steepness * steepness);
}

std::optional<VertexEquation> vertex_equation(const std::vector<VertexSide> &sides,
                                              const Point &velocity, const int dim)
{
  VertexEquation equation;
  equation.edges = diffusion_along(sides);

  // At a corner the diffusion's differences do not vanish for linear functions. They act like a
  // velocity, which the advection makes up for.
  Point upstream = scaled(velocity, -1);
  std::vector<Point> directions;
  for (std::size_t s = 0; s < sides.size(); ++s)
  {
    directions.push_back(sides[s].conormal);
    for (std::size_t k = 0; k < sides[s].edges.size(); ++k)
    {
      const Point &edge = sides[s].edges[k];
      directions.push_back(scaled(edge, 1 / length(edge)));
      upstream = difference(upstream, scaled(edge, equation.edges[s][k]));
    }
  }

  // The way upstream leads along edges, where u is known, and along normals, where its slope is.
  const std::optional<std::vector<double>> weights = decompose(upstream, directions, dim);
  if (!weights)
    return std::nullopt;
  auto next = weights->begin();
  for (std::size_t s = 0; s < sides.size(); ++s)
  {
    equation.fluxes.push_back(*next++);
    for (std::size_t k = 0; k < sides[s].edges.size(); ++k)
      equation.edges[s][k] += *next++ / length(sides[s].edges[k]);
  }
  substitute_conditions(sides, equation);
  return equation;
}
} // namespace bmz
