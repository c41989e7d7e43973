#pragma once

#include <bmz/sampling/wall_velocity.h>

#include <optional>

namespace bmz
{
// A curved wall in 3D is a polyhedron in the mesh. Between its vertices, the velocity of the true
// wall slips along the faces and crosses them, and the thin cells there would see that.

/// The Facet of a face, if the @p velocity runs along the surface through its corners.
std::optional<Facet> facet_along_flow(const LocalMesh &mesh, const LocalFace &face,
                                      const std::vector<Field> &velocity, double time);

/// The velocity at @p points of cells that have a Cell::facet. It is interpolated between points at
/// the same height over the facet's corners, less what would cross the facet itself.
std::vector<Point> velocity_over_facets(const LocalMesh &mesh, const std::vector<CellPoint> &points,
                                        const std::vector<Field> &velocity, double time);
} // namespace bmz
