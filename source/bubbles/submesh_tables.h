#pragma once

#include <bmz/bubbles/submesh.h>

namespace bmz
{
// The steps that fill in a Submesh, in their order.

/// Numbers the unknowns, and returns the boundary's nodes on the reference cell.
std::vector<Point> number_unknowns(Submesh &mesh);
void factorize_symbolically(Submesh &mesh);
void describe_traces(Submesh &mesh, const std::vector<Point> &nodes);
void find_patches(Submesh &mesh, const std::vector<Point> &nodes);
} // namespace bmz
