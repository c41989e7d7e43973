#pragma once

#include <bmz/base/field.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
// A curved wall is a polygon in the mesh, and a flow along the curve crosses each chord twice. The
// thin cells there would take that for the flow that carries the wall's flux.

/// Whether the @p velocity crosses a face both ways, and so runs along the curve that it is a chord
/// of. In 2D.
bool runs_along_curve(const LocalMesh &mesh, const LocalFace &face,
                      const std::vector<Field> &velocity, double time);

/// A point in a cell, in reference coordinates.
struct CellPoint
{
  int cell;
  Point reference;
};

/// The velocity at @p points in and just above cells with a curved_side, bent to follow the chord.
///
/// Its flux through each line parallel to the chord is spread evenly along that line, and its flux
/// through the cell's flanks is kept, with the shear. For a flow without divergence, that is the
/// velocity of the stream function's linear interpolant along the wall.
std::vector<Point> velocity_along_wall(const LocalMesh &mesh, const std::vector<CellPoint> &points,
                                       const std::vector<Field> &velocity, double time);
} // namespace bmz
