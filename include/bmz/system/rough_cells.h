#pragma once

#include <bmz/sampling/sampling.h>

namespace bmz
{
/// A cell in which Gauss's rule does not resolve a field.
struct RoughCell
{
  int cell;
  /// Whether the field may have a jump or a kink there.
  bool breaks;
};

/// Finds them among some @p cells, in ascending order, given the field's @p samples at their
/// points. Most fields are gentle on whole runs of cells, which one enclosure then shows.
std::vector<RoughCell> find_rough_cells(const LocalMesh &mesh, const Field &field,
                                        const CellRange &cells, double time,
                                        const std::vector<double> &samples);

/// The values at the points of some @p cells that stand for a @p source: its samples, or in a rough
/// cell its projection, which keeps the source's sign, and its range at a jump.
std::vector<double> project_source(const LocalMesh &mesh, const Field &source,
                                   const CellRange &cells, double time);
} // namespace bmz
