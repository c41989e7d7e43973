#pragma once

#include <bmz/flow/balancing.h>
#include <bmz/flow/flow_state.h>
#include <bmz/flow/patch_flows.h>
#include <bmz/sampling/source_places.h>

namespace bmz
{
/// Sets the @p velocity in some own @p cells to the one that the @p components give. Does not
/// communicate. Throws InputError.
void interpolate_given(const LocalMesh &mesh, const std::vector<int> &cells,
                       const std::vector<Field> &components, double time, Velocity &velocity);

/// Computes the flow on the user's cells. Collective.
class GridFlow
{
public:
  /// The @p given problem has the user's velocity, and must outlive the object.
  GridFlow(const Problem &given, LocalMesh cells, const CoarseMesh &coarse,
           const std::vector<LabeledFace> &faces, MPI_Comm comm);
  GridFlow(const GridFlow &) = delete;
  GridFlow &operator=(const GridFlow &) = delete;

  struct Result
  {
    FlowState state;
    /// What the given velocity lacks to be that flow, and its size over the given one's.
    Velocity correction;
    double correction_fraction = 0;
    std::vector<double> well_flows;
  };
  /// Throws InputError for data that cannot balance, and RunError.
  Result solve(double time);

  /// Whether nothing may cross a boundary face, of these cells or of their wall layers.
  bool is_closed(const LabeledFace &face) const;

  /// Adds Flow/Resistance to the conductances of these cells, or of those with wall layers.
  void add_barriers(FlowMesh &target) const;

  const Problem &given;
  const LocalMesh cells;
  FlowMesh mesh;
  /// Darcy's K in an own or ghost cell, or the identity.
  Tensor conductivity(int cell) const;
  /// A well's water enters evenly in the cells that hold its point.
  WellCells wells;
  std::vector<LabeledFace> faces;

private:
  void sample_conductivity();
  void place_wells();
  bool set_conductances();
  void take_known_flows(double time, Velocity &velocity) const;
  void apply_conditions(double time, Velocity &velocity, Vector &side_heads) const;
  std::vector<LinearHead> linear_heads(Vector heads, const Velocity &velocity) const;

  const CoarseMesh &coarse;
  PatchFlows patches;
  std::vector<SourcePlace> places;
  /// The entries of a Tensor for each cell, or none.
  Vector conductivities;
  std::optional<Basins> basins;
  std::unique_ptr<HeadSolver> solver;
};
} // namespace bmz
