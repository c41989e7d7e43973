#include "look_ahead.h"
#include "spread_row.h"

#include <bmz/linear/incomplete_lu.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
using Entry = IncompleteLU::Entry;

/// Without pivoting, fill can grow beyond measure where the flow runs in circles. So a row of each
/// factor has at most so many times the entries of the matrix's mean row.
constexpr std::size_t most_fill = 8;

/// The matrix's own entries are dropped below this fraction of the tolerance, and the updates of
/// the elimination below this one. Those are most of them, as each is a product of two small
/// numbers.
constexpr double entry_fraction = 0.25, update_fraction = 0.15;
/// The upper factor is relative to the pivots, which are smaller than their rows.
constexpr double upper_fraction = 4;

/// A factor that outgrows its room is copied, and is in memory twice. So the first of so many parts
/// of the rows forecasts its size, and the room, which costs nothing untouched, gets this margin.
constexpr int forecast_parts = 8;
constexpr std::size_t forecast_margin = 2;

constexpr auto is_larger = [](const Entry a, const Entry b)
{ return std::abs(a.value) > std::abs(b.value); };

/// Makes the rows of the factors, one after the other. Whether an entry is kept is as good as
/// random, so the loops count it rather than branch.
class Elimination
{
public:
  Elimination(const ScaledMatrix &matrix, const double tolerance)
      : matrix(matrix), sweep(matrix.matrix.sweep.order), tolerance(tolerance),
        positions(sweep.size()), row(sweep.size()), columns(sweep.size() + 1),
        values(sweep.size() + 1), entries(sweep.size() + 1)
  {
    for (int i = 0; i < static_cast<int>(sweep.size()); ++i)
      positions[sweep[i]] = i;
  }

  void start_row(const int i)
  {
    int n = 0;
    matrix.visit_row(sweep[i],
                     [&, least = entry_fraction * tolerance](const int column, const double value)
                     {
                       columns[n] = column;
                       values[n] = value;
                       n += std::abs(value) < least ? 0 : 1;
                     });
    int low = i, high = std::max(last, i);
    row.add(i, 0);
    for (int k = 0; k < n; ++k)
    {
      const int position = positions[columns[k]];
      row.add(position, values[k]);
      low = std::min(low, position);
      high = std::max(high, position);
    }
    next = low;
    last = high;
  }

  /// Eliminates up to the diagonal, with the rows that the @p factors have so far.
  IncompleteLU::Row lower_part(const int i, const IncompleteLU &factors)
  {
    Entry *end = entries.data();
    const double least = tolerance, least_update = update_fraction * tolerance;
    int k = next;
    double value = 0;
    while (row.take(k, last, value) && k < i)
      if (std::abs(value) >= least)
      {
        *end++ = {k, static_cast<float>(value)};
        for (const Entry u : factors.upper_row(k))
        {
          const double update = -value * u.value;
          if (std::abs(update) < least_update)
            break;
          row.add(u.column, update);
        }
      }
    // A smaller pivot is no more than what has been dropped, and would blow up the factors. That
    // happens to the bubble of a face that the flow runs along.
    inverse_pivot = 1 / (std::abs(value) > least ? value : least);
    return {entries.data(), end};
  }

  /// The rest of the row over its pivot, the largest entries first.
  IncompleteLU::Row upper_part(int i)
  {
    Entry *end = entries.data();
    const double factor = inverse_pivot, least = upper_fraction * tolerance;
    for (double value = 0; row.take(i, last, value);)
    {
      *end = {i, static_cast<float>(value * factor)};
      end += std::abs(value * factor) > least ? 1 : 0;
    }
    std::sort(entries.data(), end, is_larger);
    return {entries.data(), end};
  }

  double inverse_pivot = 1;

private:
  const ScaledMatrix &matrix;
  const std::vector<int> &sweep;
  double tolerance;
  LargeVector<int> positions;
  SpreadRow row;
  /// The row has no entries outside these positions.
  int next = 0, last = 0;
  /// Room for a row, of which little is ever touched.
  LargeVector<int> columns;
  Vector values;
  LargeVector<Entry> entries;
};
} // namespace

void IncompleteLU::Triangle::append(const Row row, const std::size_t longest)
{
  const std::size_t start = entries.size();
  entries.insert(entries.end(), row.begin(), row.end());
  if (entries.size() - start > longest)
  {
    std::sort(entries.begin() + std::ptrdiff_t(start), entries.end(), is_larger);
    entries.resize(start + longest);
  }
  starts.push_back(entries.size());
}

void IncompleteLU::factorize(const ScaledMatrix &matrix, const double tolerance)
{
  pattern = &matrix.matrix;
  const int n = static_cast<int>(pattern->sweep.order.size());
  for (Triangle *triangle : {&lower, &upper})
  {
    triangle->starts.reserve(n + 1);
    triangle->starts.assign(1, 0);
    triangle->entries.clear();
    triangle->entries.reserve(pattern->n_entries());
  }
  inverse_pivots.resize(n);

  const std::size_t longest = most_fill * (pattern->n_entries() / std::max(n, 1) + 1);
  Elimination elimination(matrix, tolerance);
  for (int i = 0; i < n; ++i)
  {
    if (i == n / forecast_parts)
      for (Triangle *triangle : {&lower, &upper})
        triangle->entries.reserve(forecast_margin * forecast_parts * triangle->entries.size());
    elimination.start_row(i);
    lower.append(elimination.lower_part(i, *this), longest);
    inverse_pivots[i] = static_cast<float>(elimination.inverse_pivot);
    upper.append(elimination.upper_part(i), longest);
  }
}

/// Each row ends with the entry that waits for the row before it.
void IncompleteLU::solve_lower(const double *load, double *x) const
{
  const std::vector<int> &sweep = pattern->sweep.order;
  for (int i = 0; i < static_cast<int>(sweep.size()); ++i)
  {
    const Row row = lower[i];
    double even = load[sweep[i]], odd = 0;
    const Entry *e = row.begin();
    for (; e + 1 < row.end(); e += 2)
    {
      look_ahead(e);
      even -= e[0].value * x[e[0].column];
      odd -= e[1].value * x[e[1].column];
    }
    if (e < row.end())
      even -= e->value * x[e->column];
    x[i] = (even + odd) * inverse_pivots[i];
  }
}

/// Goes backward within each row too, which makes one stream of the memory.
void IncompleteLU::solve_upper(double *x, double *solution) const
{
  const std::vector<int> &sweep = pattern->sweep.order;
  const int n_owned = pattern->partition.n_owned;
  for (int i = static_cast<int>(sweep.size()) - 1; i >= 0; --i)
  {
    const Row row = upper[i];
    double even = x[i], odd = 0;
    const Entry *e = row.end();
    for (; e - row.begin() > 1; e -= 2)
    {
      look_ahead(e, -1);
      even -= e[-1].value * x[e[-1].column];
      odd -= e[-2].value * x[e[-2].column];
    }
    if (e > row.begin())
      even -= e[-1].value * x[e[-1].column];
    x[i] = even + odd;
    if (sweep[i] < n_owned)
      solution[sweep[i]] = x[i];
  }
}

void IncompleteLU::solve(const double *load, double *solution)
{
  // Without ghosts the sweep is the unknowns' own order, and the solution serves as work space.
  const Partition &partition = pattern->partition;
  work.resize(partition.ghosts.empty() ? 0 : partition.n_local());
  double *const x = work.empty() ? solution : work.data();
  solve_lower(load, x);
  solve_upper(x, solution);
}
} // namespace bmz
