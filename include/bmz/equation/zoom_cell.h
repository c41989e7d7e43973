#pragma once

#include <bmz/bubbles/zoom_input.h>
#include <bmz/cell/cell_map.h>
#include <bmz/equation/coefficients.h>

namespace bmz
{
/// Bubbles have reached their limit for ε → 0 long before |a| h / ε or c h² / ε reaches this.
/// Beyond it the zoom would only take longer and lose digits, so it sees a raised ε.
constexpr double greatest_peclet = 1e7;

/// det J · J⁻¹ D J⁻ᵀ: the tensor on the reference cell that has the same energy as @p diffusion.
inline std::array<Point, 3> pull_back(const Tensor &diffusion, const Jacobian &jacobian,
                                      const int dim)
{
  const double inverse = 1 / jacobian.determinant;
  std::array<Point, 3> result{};
  for (int i = 0; i < dim; ++i)
  {
    const Point flux = scaled(diffusion * jacobian.adjugate[i], inverse);
    for (int j = 0; j <= i; ++j)
      result[i][j] = result[j][i] = dot(jacobian.adjugate[j], flux);
  }
  return result;
}

/// The coefficients of ε = 1 alone, on the cell's mean parallelogram.
ReferenceCoefficients unit_diffusion(const CellMap &map);

/// Whether diffusion outweighs the flow, the reaction and a time step's @p sigma in the cell.
bool diffusion_leads(const CellMap &map, CellSamples samples, double sigma);

/// The constant coefficients for which a cell makes its bubbles.
ZoomCell zoom_cell(const CellMap &map, Shape shape, CellSamples samples);

/// Bubbles with sharp layers along a wall nearly add up to a vertex function. In a wall layer's
/// cell the transport across outweighs all that tells them apart, and incomplete factors fail. So
/// this gives the bubbles of such a @p cell more diffusion along the wall.
void smooth_along_wall(ZoomCell &cell);
} // namespace bmz
