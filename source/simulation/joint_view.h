#pragma once

#include "mesh_run.h"

#include <bmz/reactions/invariants.h>

namespace bmz
{
/// What users see of all species at points. Each species' limiter keeps its mass, but not the sums
/// of several, which this gives back. It serves for the present solution. All functions are
/// collective.
class JointView
{
public:
  explicit JointView(MeshRun &run);

  bool has_invariants() const { return invariants.has_value(); }
  /// For each species, as SolutionView::values_at().
  std::vector<std::vector<std::optional<double>>> values_at(const std::vector<Point> &points);
  void replace_probes(const std::vector<Point> &probes, Measures &measures);
  FieldPiece field(unsigned subdivisions);

private:
  MeshRun &run;
  std::optional<Invariants> invariants;
};
} // namespace bmz
