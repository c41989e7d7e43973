#include <bmz/linear/incomplete_lu.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
/// The row under elimination, spread out over the positions in the sweep.
class IncompleteLU::Row
{
public:
  explicit Row(const std::size_t n) : values(n, 0.0), ahead(n), behind(n) {}

  void start(const int position) { diagonal = position; }

  void add(const int position, const double value)
  {
    // An entry is in a list exactly if it is not zero, and the offset keeps it so.
    if (values[position] == 0)
    {
      if (position > diagonal)
        ahead[n_ahead++] = position;
      else if (position < diagonal)
      {
        int k = n_behind++;
        for (; k > 0 && behind[k - 1] < position; --k)
          behind[k] = behind[k - 1];
        behind[k] = position;
      }
    }
    values[position] = (values[position] + value) + 1e-200;
  }

  double take(const int position) { return std::exchange(values[position], 0.0); }

  /// The leftmost entry before the diagonal, and any entry after it; -1 if none is left.
  int next_behind() { return n_behind > 0 ? behind[--n_behind] : -1; }
  int next_ahead() { return n_ahead > 0 ? ahead[--n_ahead] : -1; }

private:
  Vector values;
  LargeVector<int> ahead, behind;
  int n_ahead = 0, n_behind = 0, diagonal = 0;
};

void IncompleteLU::factorize(const ScaledMatrix &matrix, const double tolerance)
{
  sweep = &matrix.matrix.distribution.sweep;
  const int n = static_cast<int>(sweep->size());
  LargeVector<int> positions(n);
  for (int i = 0; i < n; ++i)
    positions[(*sweep)[i]] = i;
  for (Triangle *triangle : {&lower, &upper})
  {
    triangle->starts.assign(n + 1, 0);
    triangle->entries.clear();
    triangle->entries.reserve(matrix.matrix.values.size());
  }
  inverse_pivots.resize(n);

  // Without pivoting, fill can grow beyond measure where the flow runs in circles.
  static const double pre = getenv("PRE") ? atof(getenv("PRE")) : 0.1;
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
  for (int i = 0; i < n; ++i)
  {
    row.start(i);
    matrix.visit_row((*sweep)[i],
                     [&](const int column, const double value)
                     {
                       if (std::abs(value) > pre * tolerance)
                         row.add(positions[column], value);
                     });
    for (int k = row.next_behind(); k >= 0; k = row.next_behind())
    {
      const double factor = row.take(k);
      if (std::abs(factor) < tolerance)
        continue;
      lower.entries.push_back({(*sweep)[k], static_cast<float>(factor)});
      for (std::size_t p = upper.starts[k]; p < upper.starts[k + 1]; ++p)
        row.add(positions[upper.entries[p].column], -factor * upper.entries[p].value);
    }
    double pivot = row.take(i);
    if (!(std::abs(pivot) > 1e-12))
      pivot = 1e-12;
    const double inverse = 1 / pivot;
    inverse_pivots[i] = static_cast<float>(inverse);
    for (int k = row.next_ahead(); k >= 0; k = row.next_ahead())
      if (const double value = row.take(k) * inverse; std::abs(value) > tolerance)
        upper.entries.push_back({(*sweep)[k], static_cast<float>(value)});
    close_row(lower, i);
    close_row(upper, i);
  }
}

void IncompleteLU::solve(double *values) const
{
  const auto remainder = [this, values](const Triangle &triangle, const int i)
  {
    double sum = 0;
    for (std::size_t p = triangle.starts[i]; p < triangle.starts[i + 1]; ++p)
      sum += triangle.entries[p].value * values[triangle.entries[p].column];
    return values[(*sweep)[i]] - sum;
  };
  const int n = static_cast<int>(sweep->size());
  for (int i = 0; i < n; ++i)
    values[(*sweep)[i]] = remainder(lower, i) * inverse_pivots[i];
  for (int i = n - 1; i >= 0; --i)
    values[(*sweep)[i]] = remainder(upper, i);
}
} // namespace bmz
