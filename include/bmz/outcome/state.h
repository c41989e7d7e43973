#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace bmz
{
/// Lists of numbers by name, the same on all ranks. Each object saves and restores its own.
struct NamedNumbers
{
  std::map<std::string, std::vector<double>> lists;

  bool has(const std::string &name) const { return lists.count(name) != 0; }
  void set(const std::string &name, std::vector<double> list) { lists[name] = std::move(list); }

  /// Takes in @p others, with a @p prefix before their names, and the reverse.
  void add(const std::string &prefix, const NamedNumbers &others);
  NamedNumbers under(const std::string &prefix) const;

  /// These two throw InputError for a list that is missing or has another size.
  const std::vector<double> &list(const std::string &name, std::size_t size) const;
  double number(const std::string &name) const { return list(name, 1)[0]; }
};

/// The list of the wall layers on each side. A run with Mesh/Wall layers off has none.
constexpr const char *wall_layers_key = "wall layers";
/// Is there if the method is dg.
constexpr const char *dg_key = "dg";
/// Marks a run on a mesh with interfaces.
constexpr const char *interfaces_key = "interfaces";
/// The two ends of Method/Bounds, if they are given.
constexpr const char *given_bounds_key = "given bounds";

/// What stands before the names of a species' own lists. The first species has nothing there.
inline std::string species_prefix(const std::size_t species)
{
  return species == 0 ? "" : "species " + std::to_string(species + 1) + ": ";
}

/// All that the time stepping needs to go on, in a form that no partition enters.
struct State
{
  std::uint64_t step = 0;
  double time = 0;
  NamedNumbers numbers;
  /// The rank's cells, and record_size values for each.
  std::vector<std::uint32_t> cell_ids;
  std::size_t record_size = 0;
  std::vector<double> records;
};
} // namespace bmz
