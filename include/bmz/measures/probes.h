#pragma once

#include <bmz/measures/snapshot.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// Evaluates the whole solution at fixed points, again and again. All functions are collective.
class Probes
{
public:
  Probes(const DiscreteProblem &discrete, const std::vector<Point> &points, MPI_Comm comm);

  bool found(const std::size_t point) const { return locations[point].found; }

  /// The values on every rank; 0 for a point outside the mesh.
  std::vector<double> evaluate(const Snapshot &solution, Tabulator &tabulator);

private:
  const DiscreteProblem &discrete;
  MPI_Comm comm;
  std::vector<Location> locations;
  /// The own cells that hold points, the points in each, and the local functions there.
  std::vector<int> cells;
  std::vector<std::vector<std::size_t>> members;
  std::vector<std::vector<Jet>> tables;
  std::optional<double> tables_time;
};
} // namespace bmz
