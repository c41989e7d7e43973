#pragma once

#include <bmz/mesh/smooth_sides.h>
#include <bmz/problem/problem.h>
#include <bmz/sampling/labeled_faces.h>

#include <algorithm>

namespace bmz
{
/// The times at which to look for layers, scattered over the run if the coefficients change.
std::vector<double> layer_times(const Problem &problem, const TimeSettings &time);

/// The thickness of the solution's boundary layers, as the coefficients let one expect it.
class LayerEstimate
{
public:
  /// Collective. The arguments must outlive the estimate.
  LayerEstimate(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                const SmoothSides &sides, const Problem &problem, const TimeSettings &time,
                MPI_Comm comm);

  /// A cell's height over the thickness of the layer at its face.
  struct Numbers
  {
    /// The layer where the flow leaves, of thickness ε / a·n.
    double outflow = 0;
    /// The layer that a flow along the wall, the reaction or a time step leaves to diffusion.
    double diffusive = 0;
    /// The same when it has had the whole run to grow.
    double grown = 0;
    /// No layer: the cell Péclet number where the flow enters.
    double inflow = 0;
    /// The layer that the flow along the wall alone leaves to diffusion.
    double swept = 0;
    /// How far the outflow layer reaches in the computed solution, over the height. It is infinite
    /// without one.
    double tail = 0;
    /// One over `grown`, if that layer is as thick in a corner as elsewhere. Else it is infinite.
    double even_extent = 0;

    void raise_to(const Numbers &other)
    {
      outflow = std::max(outflow, other.outflow);
      diffusive = std::max(diffusive, other.diffusive);
      grown = std::max(grown, other.grown);
      inflow = std::max(inflow, other.inflow);
      swept = std::max(swept, other.swept);
      tail = std::max(tail, other.tail);
      even_extent = std::max(even_extent, other.even_extent);
    }
  };

  /// The greatest numbers at any time, for each own face, if the cell there had the given
  /// @p fraction of its height. A face whose condition makes no layer gets zeros.
  std::vector<Numbers> numbers(double fraction) const;

  /// The greatest numbers on each side, for cells of at most the side's one of the @p heights.
  /// Collective.
  std::vector<Numbers> by_side(const std::vector<double> &heights) const;

private:
  /// A face whose fraction is 0 is left out.
  std::vector<Numbers> numbers(const std::vector<double> &fractions) const;
  Numbers at_face(const LabeledFace &face, const Coefficients *samples, double fraction) const;

  const LocalMesh &mesh;
  const SmoothSides &sides;
  const Problem &problem;
  MPI_Comm comm;
  std::vector<LabeledFace> own_faces;
  /// The rates 1 / Δt and 1 / (end time), and the times at which to look.
  double step_rate = 0, run_rate = 0;
  std::vector<double> times;
  /// How far each side and each condition reaches along the boundary.
  std::vector<double> side_lengths, condition_lengths;
};
} // namespace bmz
