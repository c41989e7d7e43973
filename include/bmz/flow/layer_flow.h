#pragma once

#include <bmz/flow/grid_flow.h>

namespace bmz
{
/// Carries a flow from the user's cells over to the mesh with wall layers. A solver for the whole
/// of that mesh would stall on its thin cells, and would not give the fluxes of the user's cells.
/// So only the cells that the layers have made or moved are balanced again, with the flow around
/// them fixed. Collective.
class LayerFlow
{
public:
  /// The arguments must outlive the object.
  LayerFlow(const GridFlow &grid, const LocalMesh &cells, const std::vector<LabeledFace> &faces);
  LayerFlow(const LayerFlow &) = delete;
  LayerFlow &operator=(const LayerFlow &) = delete;

  FlowState carry_over(const GridFlow::Result &flow);

  WellCells wells;

private:
  void place_points(const std::vector<bool> &moved_in_grid);
  void place_wells(const std::vector<bool> &moved_in_grid);
  void add_correction(const Velocity &correction, Velocity &velocity) const;
  void match_parts(const Velocity &on_grid, Velocity &velocity) const;

  const GridFlow &grid;
  const LocalMesh &cells;
  const std::vector<LabeledFace> &faces;
  FlowMesh mesh;
  /// For each cell, the grid's cell that it is, or that holds its centre.
  std::vector<int> hosts;
  /// Where the velocity_points() of each active cell in turn lie in the grid.
  std::vector<Location> places;
  std::optional<Basins> basins;
  std::unique_ptr<HeadSolver> solver;
};
} // namespace bmz
