#pragma once

#include <cstddef>
#include <cstdint>

/// The stated limits on input, all far above real use. doc/limits.md lists them.
namespace bmz::limits
{
/// Cells of the finest mesh of a run. Memory and 32-bit indices usually end a mesh sooner.
constexpr std::uint64_t cells = 2'000'000'000;
constexpr unsigned refinements = 15;
constexpr unsigned levels = 16;

constexpr int least_zoom_factor = 3;
constexpr int least_zoom_factor_on_triangles = 4;
constexpr int zoom_factor_2d = 64;
constexpr int zoom_factor_3d = 8;
constexpr double cache_megabytes = 1 << 20;

constexpr unsigned steps = 100'000'000;

constexpr unsigned subdivisions = 64;
constexpr unsigned error_margin = 10'000;
constexpr unsigned line_samples = 1'000'000; ///< Of all lines together.
/// Entries of one list: constants, probes, lines, parts, conditions, regions, tables.
constexpr std::size_t list_entries = 10'000;

constexpr std::size_t expression_length = 100'000; ///< In bytes.
constexpr int expression_nesting = 200;

constexpr int include_depth = 16;
constexpr int included_files = 1000;

/// A parameter file together with all that it includes.
constexpr std::uint64_t parameter_file_bytes = std::uint64_t(4) << 20;
constexpr std::uint64_t table_file_bytes = std::uint64_t(1) << 30;
constexpr std::size_t table_columns = 1000;
/// A coupled matrix grows with the square of their number.
constexpr std::size_t species = 32;
} // namespace bmz::limits
