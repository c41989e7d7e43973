#include "knob.h"
#include "spread_row.h"

#include <bmz/linear/incomplete_lu.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Without pivoting, fill can grow beyond measure where the flow runs in circles. So a row of each
/// factor has at most so many times the entries of the matrix's mean row.
constexpr std::size_t most_fill = 8;

/// The matrix's own entries are dropped below this share of the tolerance.
constexpr double entry_share = 0.25;

/// A factor that outgrows its room is copied, and is in memory twice. So the first of so many parts
/// of the rows forecasts its size, and the room, which costs nothing untouched, gets this margin.
constexpr int forecast_parts = 8;
constexpr std::size_t forecast_margin = 2;

constexpr double least_pivot = 1e-12;
} // namespace

void IncompleteLU::close_row(Triangle &triangle, const int i, const std::size_t longest)
{
  const std::size_t start = triangle.starts[i];
  if (triangle.entries.size() - start > longest)
  {
    const auto first = triangle.entries.begin() + std::ptrdiff_t(start);
    std::nth_element(first, first + std::ptrdiff_t(longest), triangle.entries.end(),
                     [](Entry a, Entry b) { return std::abs(a.value) > std::abs(b.value); });
    triangle.entries.resize(start + longest);
  }
  triangle.starts[i + 1] = triangle.entries.size();
}

void IncompleteLU::factorize(const ScaledMatrix &matrix, const double tolerance)
{
  pattern = &matrix.matrix;
  const std::vector<int> &sweep = pattern->sweep.order;
  const int n = static_cast<int>(sweep.size());
  LargeVector<int> positions(n);
  for (int i = 0; i < n; ++i)
    positions[sweep[i]] = i;
  for (Triangle *triangle : {&lower, &upper})
  {
    triangle->starts.resize(n + 1);
    triangle->starts[0] = 0;
    triangle->entries.clear();
    triangle->entries.reserve(matrix.matrix.columns.size());
  }
  inverse_pivots.resize(n);

  const std::size_t longest = most_fill * (matrix.matrix.columns.size() / std::max(n, 1) + 1);
  SpreadRow row(n);
  const double et = knob("ET", entry_share) * tolerance, lt0 = knob("LT", 1) * tolerance, ut0 = knob("UT", 1) * tolerance, vt = knob("VT", 1);
  int last = 0;
  for (int i = 0; i < n; ++i)
  {
    if (i == n / forecast_parts)
      for (Triangle *triangle : {&lower, &upper})
        triangle->entries.reserve(forecast_margin * forecast_parts * triangle->entries.size());
    const double f = pattern->sweep.is_vertex[sweep[i]] ? vt : 1, lt = f * lt0, ut = f * ut0;
    int k = i;
    last = std::max(last, i);
    row.add(i, 0);
    matrix.visit_row(sweep[i],
                     [&](const int column, const double value)
                     {
                       if (std::abs(value) < et)
                         return;
                       row.add(positions[column], value);
                       k = std::min(k, positions[column]);
                       last = std::max(last, positions[column]);
                     });
    double value = 0;
    while (row.take(k, last, value) && k < i)
      if (std::abs(value) >= lt)
      {
        lower.entries.push_back({k, static_cast<float>(value)});
        for (const Entry u : upper[k])
          row.add(u.column, -value * u.value);
      }
    const double inverse = 1 / (std::abs(value) > least_pivot ? value : least_pivot);
    inverse_pivots[i] = static_cast<float>(inverse);
    while (row.take(k, last, value))
      if (std::abs(value * inverse) > ut)
        upper.entries.push_back({k, static_cast<float>(value * inverse)});
    close_row(lower, i, longest);
    close_row(upper, i, longest);
    std::reverse(upper.entries.begin() + std::ptrdiff_t(upper.starts[i]), upper.entries.end());
  }
}

/// Each row ends with the entry that waits for the row before it.
void IncompleteLU::solve(const double *load, double *solution)
{
  const std::vector<int> &sweep = pattern->sweep.order;
  const int n = static_cast<int>(sweep.size());
  const int n_owned = pattern->partition.n_owned;
  // Without ghosts the sweep is the unknowns' own order, and the solution serves as work space.
  work.resize(n > n_owned ? n : 0);
  double *const x = work.empty() ? solution : work.data();
  const auto times_x = [x](const Row row)
  {
    return sum_of(row.begin(), row.end(),
                  [x](const Entry *entry) { return entry->value * x[entry->column]; });
  };

  for (int i = 0; i < n; ++i)
    x[i] = (load[sweep[i]] - times_x(lower[i])) * inverse_pivots[i];
  for (int i = n - 1; i >= 0; --i)
  {
    x[i] -= times_x(upper[i]);
    if (sweep[i] < n_owned)
      solution[sweep[i]] = x[i];
  }
}
} // namespace bmz
