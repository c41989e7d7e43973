#pragma once

#include <bmz/space/space.h>
#include <bmz/wall_layers/layer_estimate.h>

namespace bmz
{
/// Where the layers of two sides cross, each column of one is cut by all layers of the other. In 3D
/// those cells can outnumber the rest many times. The two sides' columns can meet along the
/// corner's bisector instead. They then share one profile there, so their boundary layers must be
/// thin and alike.
class MitreChoice
{
public:
  /// The @p sides must outlive the object. Collective.
  MitreChoice(const LocalMesh &mesh, const std::vector<GridFace> &faces, const SmoothSides &sides,
              MPI_Comm comm);

  /// Rules out the corners that a @p problem with these @p faces and this @p estimate needs to
  /// cross. Collective.
  void include(const Problem &problem, const std::vector<LabeledFace> &faces,
               const LayerEstimate &estimate);

  /// Mitres the remaining corners where that saves cells. Both sides then get the layers of both.
  void apply(LayerPlan &plan) const;

private:
  double n_cells(const LayerPlan &plan) const;

  const SmoothSides &sides;
  MPI_Comm comm;
  std::set<std::pair<int, int>> corners;
  /// Of each side.
  std::vector<double> n_faces;
};

/// For each side a small number, in which it differs from the sides that it crosses.
std::vector<int> color_sides(const SmoothSides &sides, const LayerPlan &plan);
} // namespace bmz
