#pragma once

#include <cstddef>
#include <cstdint>

/// The stated limits on the files that hold meshes. doc/limits.md lists them.
namespace bmz::limits
{
/// Keeps the numbers of nodes and elements within 32 bits.
constexpr std::uint64_t mesh_file_bytes = std::uint64_t(4) << 30;

/// The numbers in a VTK file with its pieces and patches, once unpacked.
constexpr std::uint64_t vtk_numbers = 1'000'000'000;
/// A small file may hold no more than the first, plus the second for each of its bytes. Real files
/// have fewer than 10 numbers in a byte.
constexpr std::uint64_t vtk_free_numbers = 10'000'000;
constexpr std::uint64_t vtk_numbers_per_byte = 100;
/// Of all arrays on the points, and of all on the cells.
constexpr std::size_t vtk_components = 1000;
constexpr std::size_t vtk_regions = 1000;
/// Of one polygon or polyhedron.
constexpr std::size_t vtk_cell_points = 200;

/// The cells of a MODFLOW grid, active or not. The corners of their faces then have 32-bit indices.
constexpr int modflow_nodes = 50'000'000;
/// Of one cell, and likewise its vertices.
constexpr int modflow_neighbors = 500;
/// The auxiliary columns of one package.
constexpr int modflow_columns = 1000;

/// The pieces that Output/Subdivisions may make of a rank's cells. Their corners then have 32-bit
/// indices.
constexpr std::uint64_t field_pieces = 100'000'000;
} // namespace bmz::limits
