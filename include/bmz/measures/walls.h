#pragma once

#include <bmz/input/output_settings.h>
#include <bmz/measures/snapshot.h>
#include <bmz/outcome/wall.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// The boundary parts that Output/Walls names. All functions are collective.
class Walls
{
public:
  /// Throws InputError for a part that is unknown or periodic.
  Walls(const DiscreteProblem &discrete, const OutputSettings &settings);

  /// The faces of the user's mesh on the @p number-th wall, the same on all ranks. The @p fluxes
  /// are the diffusive ones through the own faces.
  std::vector<WallFace> faces(std::size_t number, const std::vector<double> &fluxes,
                              const Snapshot &solution, Tabulator &tabulator) const;

private:
  const DiscreteProblem &discrete;
  /// For each wall, its own faces as indices into DiscreteProblem::faces.
  std::vector<std::vector<std::size_t>> members;
};
} // namespace bmz
