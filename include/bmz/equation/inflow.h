#pragma once

#include <bmz/base/point.h>

#include <optional>
#include <vector>

namespace bmz
{
// Where the flow enters through a side with the condition ε ∂u/∂n + α u = g, the energy estimate
// fails: the side feeds in (−a·n/2 − α) u². The exact solution stays bounded, since nothing from
// downstream reaches the side when ε is small. It obeys an equation of its own there,
//
//     u_t + a_τ·∇u + a·n (g − α u)/ε − ε Δ_τ u + c u = f,
//
// where τ is the part along the boundary, and the interior takes the result like a Dirichlet value.
// Galerkin's method makes the side's values depend on the interior, and that loop blows up. So the
// side's bubbles are damped, and its vertices get the equation above, in upwind differences and
// with a large weight. Linear solutions satisfy both.

/// A side with a Neumann or Robin condition, by its mean data.
struct InflowSide
{
  /// The side's measure, and that of its cell divided by it.
  double area = 0, height = 0;
  double outflow = 0; ///< a·n
  double speed = 0;   ///< |a|
  double alpha = 0, diffusion = 0;
};

/// The part of −a·n that neither α nor the diffusion across the cell makes up for, or 0.
double unchecked_inflow(const InflowSide &side);

/// The weight that the side gives to the equations of all its vertices together: a volume.
double inflow_weight(const InflowSide &side);

/// A side as one of its vertices sees it, with the data at that vertex.
struct VertexSide
{
  double area = 0, height = 0;
  /// The condition gives the slope along D n / (n·D n). For a scalar that is the normal n.
  Point conormal{};
  /// From the vertex to its neighbours on the side, and the diffusion along each.
  std::vector<Point> edges;
  std::vector<double> edge_diffusions;
  double alpha = 0, diffusion = 0; ///< α and n·D n
};

/// capacity (m u_t + c u − f) + Σ edges (u − u at the neighbour) + Σ fluxes (α u − g) = 0.
/// No weight is negative, so the vertex keeps a maximum principle.
struct VertexEquation
{
  double capacity = 1;
  /// By side, and by edge of the side.
  std::vector<std::vector<double>> edges;
  std::vector<double> fluxes;
};

/// The equation of a vertex with these @p sides around it, where a − div D is the @p velocity.
/// There is none if the flow reaches the vertex from the interior.
std::optional<VertexEquation> vertex_equation(const std::vector<VertexSide> &sides,
                                              const Point &velocity, int dim);
} // namespace bmz
