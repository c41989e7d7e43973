#pragma once

#include <bmz/base/channel.h>
#include <bmz/base/field.h>

#include <list>
#include <memory>

namespace bmz
{
/// A value for each of some cells or sites.
struct NumberedValues
{
  /// Where each value begins to hold, in rising order. If there are none, value k is that of k.
  std::vector<int> firsts;
  std::vector<double> values;

  double operator[](int number) const;
  /// Those of the rising @p numbers. A run of equal values takes the room of one.
  NumberedValues restricted(const std::vector<int> &numbers) const;
  void pass_through(Channel &channel) { channel(firsts, values); }
};

/// How an eddy viscosity falls toward a wall, within the cell at that wall.
struct WallProfile
{
  int cell = 0;
  Point center{}, normal{};
  /// Of the cell's centroid.
  double height = 0;
  /// The molecular one, and u_τ over it. Without a wall function the latter is 0.
  double viscosity = 0, units = 0;
};

/// The cells and the boundary faces of a case at which a rank evaluates data, in rising order.
struct CaseShare
{
  std::vector<int> cells, sites;

  void pass_through(Channel &channel) { channel(cells, sites); }
};

/// What a case holds of one quantity at one of its times.
struct StoredValues
{
  NumberedValues cells;
  /// For the first so many of Samples::sites. The others take their cell's value.
  int n_sites = 0;
  NumberedValues sites;
  /// The cells of the last of those, which are Exchanges.
  std::vector<int> exchange_cells;
  /// Sorted by cell, and the same faces at each time.
  std::vector<WallProfile> walls;

  /// Why the values are NaN from a site on. Cells count as the site -1.
  struct Fault
  {
    int first_site = 0;
    std::string message;

    void pass_through(Channel &channel) { channel(first_site, message); }
  };
  std::vector<Fault> faults;

  StoredValues restricted(const CaseShare &share) const;
  void pass_through(Channel &channel) { channel(cells, n_sites, sites, walls, faults); }
};

/// When the records of a quantity hold. These are as in StoredFlow.
struct StoredTimes
{
  std::vector<double> times{0};
  bool is_stepwise = false;
  /// Whether they begin again after the last. Otherwise that one stays.
  bool repeats = false;

  /// The two records around a time, and the weight of the second. If that is 0, they are the same.
  std::pair<std::array<std::size_t, 2>, double> blend(double time) const;
  void pass_through(Channel &channel) { channel(times, is_stepwise, repeats); }
};

/// A quantity of a case, at each of its times. Only the records that were last used are in memory.
class StoredField
{
public:
  /// Throws InputError.
  using Read = std::function<StoredValues(std::size_t record)>;
  /// Without @p read, it has only the records that it is given.
  StoredField(StoredTimes timing, Read read) : timing(std::move(timing)), read(std::move(read)) {}

  const StoredValues &at(std::size_t record);
  void give(std::size_t record, StoredValues values);
  void forget(std::size_t record);

  /// Throws InputError where a fault is.
  void evaluate(const Samples &samples, double *values);

  StoredTimes timing;
  /// Whether an expression names it.
  bool is_used = false;

private:
  Read read;
  std::list<std::pair<std::size_t, StoredValues>> kept;
};

Field field_of(const std::shared_ptr<StoredField> &stored, std::string place);
} // namespace bmz
