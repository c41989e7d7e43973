#pragma once

#include <bmz/base/field.h>
#include <bmz/input/entry.h>

#include <mpi.h>

namespace bmz
{
/// Adds the regions of Mesh/Regions to a mesh's @p variables, and to their @p checksum. The
/// conditions in the @p list are judged at the cells' @p centers. Throws InputError.
void add_regions(const Entry &list, const std::function<Field(const Entry &)> &compile,
                 const std::vector<Point> &centers, std::vector<Variable> &variables,
                 std::uint64_t &checksum);

/// The regions that some cells lie in. Regions may overlap.
class RegionMap
{
public:
  RegionMap() = default;
  /// Takes a mesh's @p variables, and each cell's place in that mesh.
  RegionMap(const std::vector<Variable> &variables, const std::vector<std::uint32_t> &origins);

  /// Of all the mesh's regions.
  const std::vector<std::string> &names() const { return region_names; }
  /// The region with this name or number. Throws InputError, with the place of the @p list.
  int find(const std::string &label, const Entry &list) const;

  bool holds(int region, int cell) const;
  bool differ(const int cell, const int other) const { return of_cells[cell] != of_cells[other]; }
  const std::vector<int> &regions_of(const int cell) const { return sets[of_cells[cell]]; }

  /// Sums over the cells are kept by group: the cells of one lie in the same regions.
  int n_groups() const { return static_cast<int>(sets.size()); }
  int group(const int cell) const { return n_groups() > 1 ? of_cells[cell] : 0; }
  /// The sums over each region, from each rank's sums @p by_group. Collective.
  std::vector<double> by_region(const std::vector<double> &by_group, MPI_Comm comm) const;

private:
  std::vector<std::string> region_names;
  /// Names and numbers, and the region that each stands for.
  std::vector<std::string> labels;
  std::vector<int> labeled;
  std::vector<std::vector<int>> sets{1};
  std::vector<int> of_cells;
};

/// The @p variables that a RegionMap needs.
std::vector<Variable> region_indicators(const std::vector<Variable> &variables);
} // namespace bmz
