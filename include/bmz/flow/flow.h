#pragma once

#include <bmz/base/notify.h>
#include <bmz/flow/flow_view.h>
#include <bmz/flow/sources.h>

#include <memory>

namespace bmz
{
class FlowSolver;
class LayerFlow;

/// A velocity that is computed on a mesh. It knows nothing of the species that it carries.
class Flow
{
public:
  /// The flow of a @p given problem on the user's @p cells. Collective.
  Flow(const Problem &given, const CoarseMesh &coarse, const LocalMesh &cells,
       const std::vector<LabeledFace> &faces, MPI_Comm comm, Notify notify);
  /// The same flow on the @p mesh that wall layers have made of those cells. Collective.
  Flow(const Flow &on_grid, std::shared_ptr<const LocalMesh> mesh, std::vector<LabeledFace> faces);
  ~Flow();
  Flow(const Flow &) = delete;
  Flow &operator=(const Flow &) = delete;

  /// It is solved for, unless its data are those of the last value or of one that is still held.
  /// Collective.
  FlowValue at(double time);

  /// A copy of a @p problem whose velocity and head are the flow's. They show the values that
  /// somebody holds, and only at Samples that name their `cells`. The flow must outlive them.
  Problem carrying(Problem problem);

  /// The velocity before its correction. It is zero for Darcy's flow.
  const std::vector<Field> &given_velocity() const { return given->coefficients.velocity; }
  const WellCells &well_cells() const { return wells; }
  /// The greatest sum of the velocity's components, by size, at the points of the CellRules so far.
  double top_speed() const { return speed; }
  /// How often it has been solved for.
  int n_solves() const { return solves; }

private:
  std::shared_ptr<const FlowState> solve(double time);

  std::shared_ptr<const Problem> given;
  MPI_Comm comm;
  std::shared_ptr<const LocalMesh> mesh;
  std::vector<LabeledFace> faces;
  /// A steady flow lets go of these once it is known on the last mesh.
  std::shared_ptr<FlowSolver> solver;
  std::unique_ptr<LayerFlow> layers;
  bool is_on_grid;

  FlowView view;
  FlowValue last;
  WellCells wells;
  double speed = 0;
  int solves = 0;
};

/// Null without a @p flow. Collective.
inline FlowValue flow_at(const std::shared_ptr<Flow> &flow, const double time)
{
  return flow ? flow->at(time) : nullptr;
}
} // namespace bmz
