#pragma once

#include <bmz/dg/outlets.h>
#include <bmz/transport/operator.h>

#include <map>

namespace bmz
{
/// The mass budget of a stored flow's packages and wells, and of the zones. It arranges
/// Rates::draws, which the balance sums over time: the problem's wells, the stored flow's wells,
/// the zones, and then what enters with the water of each stored well and of each package.
class DgAccounts
{
public:
  /// The arguments must outlive the object.
  DgAccounts(const DgDomain &domain, const Problem &problem);

  std::size_t size() const { return first_package_inflow + n_packages; }
  /// One for each draw, and empty for those of no well. Collective.
  std::vector<std::vector<double>> positions() const;
  /// The part that stands for storage, or −1.
  int storage() const { return storage_number; }

  /// Adds the outward @p flux of an own @p exchange to the @p rates.
  void add(const Exchange &exchange, double flux, Rates &rates) const;
  void add_zones(const std::vector<double> &draws, Rates &rates) const;

  /// @name For @p measures that have all draws as wells
  /// @{
  /// Ahead of a front u undershoots, and a package may draw less than nothing. This clips such
  /// outflows, and keeps the budget by one factor on the others and on the integral. Returns that.
  double limit(bool is_steady, Measures &measures) const;
  /// Sorts the draws into their places, and adds each stored well's water. Collective.
  void report(const DgFlow &flow, const Vector &u, const Range &bounds, Measures &measures) const;
  /// @}

private:
  void report_water(const DgFlow &flow, const Vector &u, const Range &bounds,
                    Measures &measures) const;
  /// Its place among the stored wells, or −1.
  int well_of(const Exchange &exchange) const;

  const DgSpace &space;
  const Problem &problem;
  const Case *files;
  std::vector<StoredFlow::Well> wells;
  /// By the user's cell and the part.
  std::map<std::pair<int, int>, int> well_numbers;
  /// The numbers of the wells in own cells, and those cells.
  std::vector<std::pair<int, int>> own_wells;
  int storage_number = -1;
  /// The packages are the first parts.
  std::size_t n_packages = 0;
  std::size_t first_well, first_zone, first_well_inflow, first_package_inflow;
};
} // namespace bmz
