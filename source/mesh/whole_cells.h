#pragma once

#include <bmz/mesh/users_cells.h>

namespace bmz
{
/// What messages call a listed cell.
std::uint64_t listed_number(const PlainMesh &plain, std::size_t listed);

/// The vertices of a listed edge or face.
IndexLists::List side_vertices(const PlainMesh &plain, std::size_t side);

/// Each cell's own faces, which run as in a FaceTopology.
struct OwnFaces
{
  IndexLists faces;
  /// For each face.
  std::vector<int> cells;
  /// Each cell's first face, and then the number of all.
  std::vector<int> starts{0};
  /// The mean of each cell's corners.
  std::vector<Point> centers;
};

/// Throws InputError for a cell that does not close, or holds nothing.
OwnFaces own_faces(const PlainMesh &plain, const UsersCells &cells);

Point mean_corner(const std::vector<Point> &points, IndexLists::List corners);

/// The outward normal of a face, times its area. One with two corners is an edge in the xy plane.
Point ring_area(const std::vector<Point> &points, IndexLists::List corners);

inline IndexLists::List as_list(const std::vector<int> &indices)
{
  return {indices.data(), indices.data() + indices.size()};
}

inline bool has_index(const IndexLists::List list, const int index)
{
  return std::find(list.begin(), list.end(), index) != list.end();
}
} // namespace bmz
