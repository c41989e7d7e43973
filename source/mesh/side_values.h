#pragma once

#include "whole_cells.h"

namespace bmz
{
/// Finds the listed edges or faces of a PlainMesh that hold a face of a cell.
class SideFinder
{
public:
  explicit SideFinder(const PlainMesh &plain);
  std::vector<int> operator()(IndexLists::List corners) const;

private:
  const PlainMesh &plain;
  IndexLists at_vertices;
};

/// Lets the @p variables take the values of a patch file where Samples::sites is given. @p sides
/// has the listed edges or faces that hold each boundary face. Adds the values to the @p checksum.
void add_side_values(const PlainMesh &plain, const IndexLists &sides,
                     std::vector<Variable> &variables, std::uint64_t &checksum);

/// The same for the variables of a @p mesh of elements, whose sites are its boundary's faces.
/// @p vertex_numbers has the mesh's index, or −1, for each vertex of @p plain.
void add_side_values(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                     CoarseMesh &mesh);

/// The number of the part that a listed edge or face lies in.
int part_of_side(const PlainMesh &plain, std::size_t side);

/// Whether a patch file has U = 0 on all faces of the part with this @p number.
bool is_at_rest(const PlainMesh &plain, int number);
} // namespace bmz
