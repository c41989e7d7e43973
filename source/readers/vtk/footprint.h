#pragma once

#include "ghosts.h"

#include <bmz/base/range.h>

#include <optional>

namespace bmz::vtk
{
/// The cells of a Dataset as polygons, which share their points. A mesh that is one cell thick is
/// seen along its thickness. Of a 3D mesh, only the points are merged.
struct Footprint
{
  /// Whether the mesh stays 3D, and so has no polygons here.
  bool is_solid = false;
  /// The unit vector along which it is seen, if the cells are solid.
  std::optional<Point> direction;
  /// The least and the greatest thickness of a solid cell.
  double thinnest = HUGE_VAL, thickest = 0;
  /// That of y over the thickness, which is the same throughout a wedge about the x axis.
  Range taper;
  /// The dataset's points, as they are seen.
  std::vector<Point> points;
  /// For each, how far a copy may lie from it. That is negative if no polygon has it as a corner.
  std::vector<double> reach;
  /// For each, the point that stands for it.
  std::vector<int> merged;
  /// The corners that were merged with another one in the same place.
  std::vector<int> copies;
  /// The sides of cells that face each other on points that stay doubled.
  std::vector<std::vector<int>> slits;
  /// Of merged points, in order around each polygon.
  Lists polygons;
  /// The dataset's cell of each polygon, or its solid cells.
  std::vector<int> cells;

  Point seen(const Point &p) const
  {
    return direction ? difference(p, scaled(*direction, dot(p, *direction))) : p;
  }
};

/// Twice the area of a @p polygon, along its normal.
Point area_vector(const std::vector<Point> &points, Lists::List polygon);

/// Replaces the corners of @p polygons by the @p merged ones, and drops the edges that vanish.
void merge_corners(const std::vector<int> &merged, Lists &polygons);

/// Leaves out the cells of a lower dimension than others, and ghost cells. Throws InputError if
/// there are no flat or solid cells. Solid cells stay so if they are several layers, or if @p dim
/// is 3.
Footprint find_footprint(const Dataset &data, const std::vector<Ghost> &ghosts,
                         const std::string &path, int dim);
} // namespace bmz::vtk
