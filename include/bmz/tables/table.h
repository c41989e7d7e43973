#pragma once

#include <bmz/base/field.h>
#include <bmz/base/time_event.h>
#include <bmz/tables/sheet.h>

#include <optional>
#include <vector>

namespace bmz
{
/// How a table's column goes through time.
struct TimeSeries
{
  double first_time = 0, last_time = 0;
  /// How far outside of these a time may lie.
  double slack = 0;
  /// Its jumps, peaks and ends of plateaus, by rising time.
  std::vector<TimeEvent> events;

  bool covers(double time) const { return time >= first_time - slack && time <= last_time + slack; }
};

struct TableVariable : Variable
{
  std::optional<TimeSeries> series; ///< If the table has a time.
};

/// The interpolant of each column of @p sheet that is not an axis. Where the rows fill a grid, in
/// any order, it is multilinear, and a repeated time is a jump. Else the points are scattered.
/// Throws InputError, as does a field at a point outside the table.
std::vector<TableVariable> table_variables(Sheet sheet, int dim);
} // namespace bmz
