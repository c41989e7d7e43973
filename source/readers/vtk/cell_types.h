#pragma once

#include "dataset.h"

namespace bmz::vtk
{
struct CellType
{
  const char *name = nullptr;
  int dim = 0;
  /// The corners come first among the points. Either count is 0 where it varies.
  int n_corners = 0, n_points = 0;
};

/// The type with VTK's @p number. It has no name if it is unknown.
const CellType &cell_type(int number);

/// Throws InputError unless a cell has a known type, and points that fit it.
void check_cell(const Dataset &data, std::size_t cell, const std::string &place);

/// Sets @p corners to those of a checked cell that is no polyhedron, in order along or around it,
/// or as in a PlainSolid.
void get_corners(const Dataset &data, std::size_t cell, std::vector<int> &corners);

/// Sets @p faces to those of a checked solid cell.
void get_faces(const Dataset &data, std::size_t cell, Lists &faces);

/// Calls @p visit with each entry of a cell that is a point. A polyhedron repeats them.
template <typename Visit>
void for_each_point(const Dataset &data, const std::size_t cell, const Visit &visit)
{
  const Lists::List list = data.cells[cell];
  const bool has_counts = data.types[cell] == type::polyhedron;
  int left_in_face = 0;
  for (const int *entry = list.begin() + (has_counts ? 1 : 0); entry != list.end(); ++entry)
    if (has_counts && left_in_face-- == 0)
      left_in_face = *entry;
    else
      visit(*entry);
}
} // namespace bmz::vtk
