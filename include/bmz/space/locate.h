#pragma once

#include <bmz/mesh/local_mesh.h>

namespace bmz
{
/// A point of the mesh, as the rank that answers for it knows it.
struct Location
{
  bool found = false; ///< On any rank.
  int cell = -1;      ///< An own cell, or -1 if another rank answers.
  Point reference{};
};

/// Finds each point's cell. Of several cells that hold it, the one with the least id answers.
std::vector<Location> locate(const LocalMesh &mesh, const std::vector<Point> &points,
                             MPI_Comm comm);

/// For each point, all own cells that hold it. Does not communicate.
std::vector<std::vector<Location>> cells_around(const LocalMesh &mesh,
                                                const std::vector<Point> &points);
} // namespace bmz
