#pragma once

#include <bmz/dg/cell_integrals.h>
#include <bmz/dg/domain.h>

namespace bmz
{
/// The diffusion in a cell, taken at its centroid.
struct CellDiffusion
{
  /// For a cell that is partly dry, what gives the full cell the same energy.
  Tensor tensor;
  /// The least c with Σ A h (n·D∇u)²/(n·Dn) ≤ c V ∇u·D∇u, over the points of the cell's faces.
  double trace_constant = 0;
};

/// Of own cells and ghosts. The dispersion follows the cells' mean velocities in the @p flow.
/// Collective.
std::vector<CellDiffusion> sample_cell_diffusion(const DgSpace &space,
                                                 const CoefficientFields &coefficients,
                                                 const DgFlow &flow, double time);

/// ∫ ∇v·D∇u
Block diffusion_form(const CellMoments &moments, const CellDiffusion &diffusion);

/// A point of a face as one cell sees it.
struct TracePoint
{
  Point x;
  /// With the weight of the Coordinates.
  double area;
  /// The functions' values, and their outward D∇φ·n times the area.
  Linear values, fluxes;
  /// c A (n·Dn)/h: the least penalty that makes up for those fluxes.
  double conductance;
};

/// Computes the points of the faces' sides.
class TraceSampler
{
public:
  TraceSampler(const DgSpace &space, const std::vector<CellDiffusion> &diffusions)
      : space(space), diffusions(diffusions)
  {
  }

  /// They last until the next call.
  const std::vector<TracePoint> &on(FaceSide side);

private:
  const DgSpace &space;
  const std::vector<CellDiffusion> &diffusions;
  std::vector<FacePoint> points;
  std::vector<TracePoint> traces;
};

/// Any factor above 1 on the least penalty is stable, and a larger one smears.
constexpr double penalty_factor = 1.2;
} // namespace bmz
