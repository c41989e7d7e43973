#include <bmz/linear/incomplete_lu.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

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

constexpr unsigned word_bits = 64, group_bits = word_bits * word_bits;
} // namespace

/// The row under elimination, spread out over the positions in the sweep. A bit for each entry, and
/// one for each word of those, give the entries in order without sorting or branching.
class IncompleteLU::Row
{
public:
  explicit Row(const std::size_t n)
      : values(n, 0.0), entries(n / word_bits + 1), words(n / group_bits + 1)
  {
  }

  void add(const unsigned position, const double value)
  {
    values[position] += value;
    entries[position / word_bits] |= std::uint64_t{1} << (position % word_bits);
    words[position / group_bits] |= std::uint64_t{1} << (position / word_bits % word_bits);
  }

  /// Removes the first entry in [@p first, @p last], where none lies before. Returns whether there
  /// was one.
  bool take(int &first, const int last, double &value)
  {
    unsigned word = unsigned(first) / word_bits;
    if (entries[word] == 0)
    {
      unsigned group = word / word_bits;
      while (words[group] == 0)
        if (++group > unsigned(last) / group_bits)
          return false;
      word = word_bits * group + __builtin_ctzll(words[group]);
    }
    first = static_cast<int>(word_bits * word) + __builtin_ctzll(entries[word]);
    entries[word] &= entries[word] - 1;
    words[word / word_bits] &= ~(std::uint64_t{entries[word] == 0 ? 1U : 0U} << (word % word_bits));
    value = std::exchange(values[first], 0.0);
    return true;
  }

private:
  Vector values;
  std::vector<std::uint64_t> entries, words;
};

void IncompleteLU::close_row(Triangle &triangle, const int i, const std::size_t start,
                             const std::size_t longest)
{
  if (triangle.entries.size() - start > longest)
  {
    const auto first = triangle.entries.begin() + std::ptrdiff_t(start);
    std::nth_element(first, first + std::ptrdiff_t(longest), triangle.entries.end(),
                     [](Entry a, Entry b) { return std::abs(a.value) > std::abs(b.value); });
    triangle.entries.resize(start + longest);
  }
  triangle.lengths[i] = static_cast<std::uint16_t>(triangle.entries.size() - start);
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
    triangle->lengths.resize(n);
    triangle->entries.clear();
    triangle->entries.reserve(matrix.matrix.values.size());
  }
  inverse_pivots.resize(n);

  const std::size_t longest =
      std::min<std::size_t>(most_fill * (matrix.matrix.values.size() / std::max(n, 1) + 1),
                            std::numeric_limits<std::uint16_t>::max());
  LargeVector<std::size_t> upper_starts(n + 1, 0);
  Row row(n);
  int last = 0;
  for (int i = 0; i < n; ++i)
  {
    if (i == n / forecast_parts)
      for (Triangle *triangle : {&lower, &upper})
        triangle->entries.reserve(forecast_margin * forecast_parts * triangle->entries.size());
    const std::size_t lower_start = lower.entries.size();
    int k = i;
    last = std::max(last, i);
    row.add(i, 0);
    matrix.visit_row(sweep[i],
                     [&](const int column, const double value)
                     {
                       if (std::abs(value) < entry_share * tolerance)
                         return;
                       row.add(positions[column], value);
                       k = std::min(k, positions[column]);
                       last = std::max(last, positions[column]);
                     });
    double value = 0;
    while (row.take(k, last, value) && k < i)
      if (std::abs(value) >= tolerance)
      {
        lower.entries.push_back({k, static_cast<float>(value)});
        const Entry *end = upper.entries.data() + upper_starts[k + 1];
        for (const Entry *u = upper.entries.data() + upper_starts[k]; u != end; ++u)
          row.add(u->column, -value * u->value);
      }
    const double inverse = 1 / (std::abs(value) > least_pivot ? value : least_pivot);
    inverse_pivots[i] = static_cast<float>(inverse);
    while (row.take(k, last, value))
      if (std::abs(value * inverse) > tolerance)
        upper.entries.push_back({k, static_cast<float>(value * inverse)});
    close_row(lower, i, lower_start, longest);
    close_row(upper, i, upper_starts[i], longest);
    upper_starts[i + 1] = upper.entries.size();
    std::reverse(upper.entries.begin() + std::ptrdiff_t(upper_starts[i]), upper.entries.end());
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
  const auto row_times_x = [x](const Entry *row, const int length)
  { return sum_of(0, length, [=](const int p) { return row[p].value * x[row[p].column]; }); };

  const Entry *row = lower.entries.data();
  for (int i = 0; i < n; ++i)
  {
    x[i] = (load[sweep[i]] - row_times_x(row, lower.lengths[i])) * inverse_pivots[i];
    row += lower.lengths[i];
  }
  row = upper.entries.data() + upper.entries.size();
  for (int i = n - 1; i >= 0; --i)
  {
    row -= upper.lengths[i];
    x[i] -= row_times_x(row, upper.lengths[i]);
    if (sweep[i] < n_owned)
      solution[sweep[i]] = x[i];
  }
}
} // namespace bmz
