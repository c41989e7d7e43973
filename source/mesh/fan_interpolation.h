#pragma once

#include "whole_cells.h"

namespace bmz
{
/// The node data as variables on uncut cells. They are linear in each simplex between the mean of a
/// cell's corners, the mean of a face's corners and an edge. So they are continuous across whole
/// faces, and exact for linear data. Adds the values to the @p checksum.
std::vector<Variable> fan_variables(const PlainMesh &plain, const UsersCells &cells, OwnFaces faces,
                                    std::uint64_t &checksum);
} // namespace bmz
