#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <cmath>

// Let w be how far a steady solution lies above all its values on the boundary. Tested with w,
// the advection of a flow without divergence drops out, which leaves the energy balance
//
//     ∫ (f − c u) w = ∫ ∇w·D∇w.
//
// What the computed solution lacks on the right is the method's own dissipation. The same holds
// for −u.

namespace bmz
{
namespace
{
/// An open flow carries off what a source adds within one passage through the domain. A solution
/// that holds the yield of so many passages lies on closed streamlines.
constexpr double least_laps = 20;
/// The vertex values alone can miss `far_off` of the dissipation on a coarse mesh.
constexpr double least_dissipated = 1 - 2 * far_off;

/// The greatest value of @p sign times u on the boundary.
double boundary_level(const FinalSolution &solution, const double sign)
{
  const DiscreteProblem &d = solution.d;
  double level = sign > 0 ? solution.range.low : -solution.range.high;
  for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
    if (const LabeledFace &face = d.faces[f];
        face.label.condition != d.problem.boundary.closed_condition())
      for (const int v : d.mesh.reference(face.cell).sides[face.side])
        level = std::max(level, sign * solution.at_vertex(face.cell, v));
  return maximum(level, d.comm());
}

/// The balance of the hill that `sign` times u forms above a `level`.
struct Hill
{
  const FinalSolution &solution;
  double sign, level;
  /// ∫ f w where f feeds the hill, the balance's other terms, and ∫ |a| w².
  double supply = 0, loss = 0, carried = 0;
  Spot top{};

  void add(const CellRange &cells);
};

void Hill::add(const CellRange &cells)
{
  const DiscreteProblem &d = solution.d;
  const auto points = SamplePoints::in_cells(d.mesh, cells);
  const std::vector<double> source = points.evaluate(d.problem.source, 0);
  const std::vector<Coefficients> k = points.evaluate(d.problem.coefficients, 0);
  std::size_t i = 0;
  for (int cell = cells.first; cell < cells.last; ++cell)
  {
    const CellMap map = d.mesh.map(cell);
    const CellRule &rule = cell_rule(map.cell.shape);
    const int n = map.cell.n_vertices();
    for (int q = 0; q < n; ++q, ++i)
    {
      double u = 0;
      Point slope{};
      for (int v = 0; v < n; ++v)
      {
        u += sign * solution.at_vertex(cell, v) * rule.values[q * n + v];
        slope = sum(slope, scaled(rule.gradients[q * n + v], solution.at_vertex(cell, v)));
      }
      const double w = u - level;
      if (w <= 0)
        continue;
      const Jacobian jacobian = map.jacobian(rule.points[q]);
      const Point gradient = scaled(jacobian.push_forward(slope), 1 / jacobian.determinant);
      const double volume = rule.weight * jacobian.determinant * points.weight(i);
      const double test = volume * w;
      supply += std::max(sign * source[i], 0.0) * test;
      loss += (std::max(-sign * source[i], 0.0) + k[i].reaction * u) * test +
              volume * dot(gradient, k[i].diffusion_times(gradient));
      carried += length(k[i].velocity) * w * test;
      // Floats keep the round-off of a partition from choosing between equal tops.
      top.offer({static_cast<float>(w), d.mesh.cells[cell], map.position(map.cell.center())});
    }
  }
}
} // namespace

void check_eddies(const FinalSolution &solution, const Notify &notify)
{
  const DiscreteProblem &d = solution.d;
  if (solution.time > 0 || is_zero(d.problem.source) || d.problem.has_uniform_flow())
    return;
  for (const double sign : {1, -1})
  {
    Hill hill{solution, sign, boundary_level(solution, sign)};
    const double peak = sign > 0 ? solution.range.high : -solution.range.low;
    if (peak - hill.level < far_off * solution.width())
      continue;
    for (const CellRange &cells : cell_chunks(d.mesh.n_owned))
      attempt([&] { hill.add(cells); });
    const double supply = sum(hill.supply, d.comm());
    const double loss = sum(hill.loss, d.comm());
    const double laps = sum(hill.carried, d.comm()) / length(extent(d.mesh, d.comm())) / supply;
    if (supply > 0 && laps > least_laps && loss < least_dissipated * supply)
    {
      const Point top = hill.top.best(d.comm()).point;
      return notify(warning(
          "source-in-eddy", {"", top},
          "the source acts on closed streamlines around {}, and the diffusion and the "
          "reaction take only {:.0f} % of what it adds there. The method's own diffusion takes "
          "the rest, so u may be far too {}. Refine the mesh there, and check Equation/Diffusion.",
          describe(top, d.mesh.dim), 100 * std::max(loss / supply, 0.0),
          sign > 0 ? "low" : "high"));
    }
  }
}
} // namespace bmz
