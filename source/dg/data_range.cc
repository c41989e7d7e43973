#include <bmz/base/parallel.h>
#include <bmz/dg/data_range.h>

#include <cmath>

namespace bmz
{
void DataRange::add(const double rate, const double load)
{
  if (rate > 0)
    return values.include(load / rate);
  grows = grows || rate < 0;
  add_source({load, load});
}

void DataRange::add(const DataRange &terms, const double partition)
{
  values = {std::min(values.low, terms.values.low / partition),
            std::max(values.high, terms.values.high / partition)};
  rises = rises || terms.rises;
  falls = falls || terms.falls;
  grows = grows || terms.grows;
}

void DataRange::add_source(const Range &range)
{
  rises = rises || range.high > 0;
  falls = falls || range.low < 0;
}

void DataRange::add_reaction(const Range &range)
{
  if (range.high > 0)
    values.include(0);
  grows = grows || range.low < 0;
}

DataRange DataRange::joined(MPI_Comm comm) const
{
  return {over_ranks(values, comm), anywhere(rises, comm), anywhere(falls, comm),
          anywhere(grows, comm)};
}

Range DataRange::range() const
{
  if (values.low > values.high)
    return unbounded;
  Range range = {falls ? -HUGE_VAL : values.low, rises ? HUGE_VAL : values.high};
  if (grows)
    range = {range.low < 0 ? -HUGE_VAL : range.low, range.high > 0 ? HUGE_VAL : range.high};
  return range;
}

void DataRange::save(NamedNumbers &numbers) const
{
  numbers.set("data range", {values.low, values.high, double(rises), double(falls), double(grows)});
}

void DataRange::restore(const NamedNumbers &numbers)
{
  const std::vector<double> &list = numbers.list("data range", 5);
  // A run that goes on with other data has met some of those already.
  values = {std::min(values.low, list[0]), std::max(values.high, list[1])};
  rises = rises || list[2] != 0;
  falls = falls || list[3] != 0;
  grows = grows || list[4] != 0;
}
} // namespace bmz
