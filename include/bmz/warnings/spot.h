#pragma once

#include <bmz/mesh/local_mesh.h>

#include <cmath>

namespace bmz
{
/// The place that a message names: of all that were offered, the one with the highest score.
struct Spot
{
  double score = -HUGE_VAL;
  Cell cell;
  Point point{};
  /// Whatever the message says of the place.
  double value = 0;

  bool found() const { return score > -HUGE_VAL; }

  /// The cell's id breaks a tie, so that the partition does not.
  void offer(const Spot &other);
  /// The best of all ranks' spots. Collective.
  Spot best(MPI_Comm comm) const;
};

Point center_of(const LocalMesh &mesh, int cell);
} // namespace bmz
