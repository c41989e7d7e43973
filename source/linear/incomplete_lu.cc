#include <bmz/linear/incomplete_lu.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace bmz
{
/// The row under elimination, spread out over the positions in the sweep. A bit for each entry, and
/// one for each word of those, give the entries in order without sorting or branching.
class IncompleteLU::Row
{
public:
  explicit Row(const std::size_t n) : values(n, 0.0), entries(n / 64 + 1), words(n / 4096 + 1) {}

  void add(const unsigned position, const double value)
  {
    values[position] += value;
    entries[position / 64] |= std::uint64_t{1} << (position % 64);
    words[position / 4096] |= std::uint64_t{1} << (position / 64 % 64);
  }

  /// Removes the first entry in [@p first, @p last], where none lies before. Returns whether there
  /// was one.
  bool take(int &first, const int last, double &value)
  {
    unsigned word = unsigned(first) / 64;
    if (entries[word] == 0)
    {
      unsigned group = word / 64;
      while (words[group] == 0)
        if (++group > unsigned(last) / 4096)
          return false;
      word = 64 * group + __builtin_ctzll(words[group]);
    }
    first = static_cast<int>(64 * word) + __builtin_ctzll(entries[word]);
    entries[word] &= entries[word] - 1;
    words[word / 64] &= ~(std::uint64_t{entries[word] == 0 ? 1U : 0U} << (word % 64));
    value = std::exchange(values[first], 0.0);
    return true;
  }

private:
  Vector values;
  std::vector<std::uint64_t> entries, words;
};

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
    triangle->starts.assign(n + 1, 0);
    triangle->entries.clear();
    triangle->entries.reserve(matrix.matrix.values.size());
  }
  inverse_pivots.resize(n);

  // Without pivoting, fill can grow beyond measure where the flow runs in circles.
  const std::size_t longest = 8 * (matrix.matrix.values.size() / std::max(n, 1) + 1);
  const auto close_row = [longest](Triangle &triangle, const int i)
  {
    if (triangle.entries.size() - triangle.starts[i] > longest)
    {
      const auto first = triangle.entries.begin() + std::ptrdiff_t(triangle.starts[i]);
      std::nth_element(first, first + std::ptrdiff_t(longest), triangle.entries.end(),
                       [](Entry a, Entry b) { return std::abs(a.value) > std::abs(b.value); });
      triangle.entries.resize(triangle.starts[i] + longest);
    }
    triangle.starts[i + 1] = triangle.entries.size();
  };

  Row row(n);
  int last = 0;
  for (int i = 0; i < n; ++i)
  {
    int k = i;
    last = std::max(last, i);
    row.add(i, 0);
    matrix.visit_row(sweep[i],
                     [&](const int column, const double value)
                     {
                       if (std::abs(value) < tolerance / 4)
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
        const Entry *end = upper.entries.data() + upper.starts[k + 1];
        for (const Entry *u = upper.entries.data() + upper.starts[k]; u != end; ++u)
          row.add(u->column, -value * u->value);
      }
    const double inverse = 1 / (std::abs(value) > 1e-12 ? value : 1e-12);
    inverse_pivots[i] = static_cast<float>(inverse);
    while (row.take(k, last, value))
      if (std::abs(value * inverse) > tolerance)
        upper.entries.push_back({k, static_cast<float>(value * inverse)});
    close_row(lower, i);
    close_row(upper, i);
    std::reverse(upper.entries.begin() + std::ptrdiff_t(upper.starts[i]), upper.entries.end());
  }
  work.resize(n);
}

/// Each row ends with the entry that waits for the row before it.
void IncompleteLU::solve(const double *load, double *solution)
{
  const auto row_times_work = [x = work.data()](const Triangle &triangle, const int i)
  {
    const Entry *entries = triangle.entries.data();
    return sum_of(triangle.starts[i], triangle.starts[i + 1],
                  [=](const std::size_t p) { return entries[p].value * x[entries[p].column]; });
  };
  const std::vector<int> &sweep = pattern->sweep.order;
  const int n = static_cast<int>(sweep.size());
  for (int i = 0; i < n; ++i)
    work[i] = (load[sweep[i]] - row_times_work(lower, i)) * inverse_pivots[i];
  for (int i = n - 1; i >= 0; --i)
  {
    work[i] -= row_times_work(upper, i);
    if (sweep[i] < pattern->partition.n_owned)
      solution[sweep[i]] = work[i];
  }
}
} // namespace bmz
