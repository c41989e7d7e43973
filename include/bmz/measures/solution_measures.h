#pragma once

#include <bmz/base/notify.h>
#include <bmz/measures/error_norms.h>
#include <bmz/measures/probes.h>
#include <bmz/measures/walls.h>

namespace bmz
{
/// What is read off a solution alone. All functions are collective.
class SolutionMeasures
{
public:
  /// Throws InputError for a probe outside the mesh, and for a wall that is none. The arguments
  /// must outlive the object.
  SolutionMeasures(const DiscreteProblem &discrete, const Settings &settings, Notify notify);

  /// Fills in the range, the probes and the errors.
  void measure(const Snapshot &solution, Measures &measures);
  /// The whole solution at @p points, the same on every rank; nothing for a point outside the mesh.
  std::vector<std::optional<double>> values_at(const Snapshot &solution,
                                               const std::vector<Point> &points);
  /// The vertex values, or with more than one subdivision the whole solution.
  FieldPiece field(const Snapshot &solution, unsigned subdivisions);
  /// The @p number-th of Output/Walls, from the diffusive @p fluxes through the own faces.
  std::vector<WallFace> wall(const Snapshot &solution, std::size_t number,
                             const std::vector<double> &fluxes);

private:
  const DiscreteProblem &discrete;
  const Settings &settings;
  Notify notify;
  Tabulator tabulator;
  Probes probes;
  Walls walls;
  std::optional<ErrorIntegrator> errors;
};
} // namespace bmz
