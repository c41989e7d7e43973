#include "block_size.h"
#include "look_ahead.h"

#include <bmz/base/wide_vectors.h>
#include <bmz/linear/block_lu.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace bmz
{
namespace
{
/// The matrix's own blocks are dropped below this share of the tolerance. They cost no fill, and in
/// a thin cell they alone hold the flow.
constexpr double own_block_share = 1e-2;
/// A row of each factor has at most so many times the blocks of the matrix's mean row.
constexpr std::size_t most_block_fill = 4;

/// Column by column.
template <int n>
using Square = std::array<std::array<double, n>, n>;

/// The greatest sum of a row.
template <int n>
double size_of(const Square<n> &a)
{
  std::array<double, n> sums{};
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      sums[i] += std::abs(a[j][i]);
  return *std::max_element(sums.begin(), sums.end());
}

/// A column in one register.
using Column = double __attribute__((vector_size(32)));

template <int n, typename Number>
[[gnu::always_inline]] inline void read_column(const Number *a, Column &column)
{
  column = Column{a[0], a[1], n > 2 ? a[2] : 0, n > 3 ? a[3] : 0};
}

template <int n>
[[gnu::always_inline]] inline void write_column(const Column &column, double *a)
{
  for (int i = 0; i < n; ++i)
    a[i] = column[i];
}

/// y −= a x
template <int n, typename Left, typename Right>
[[gnu::always_inline]] inline void subtract_product(const Left *a, const Right &x, Column &y)
{
  Column product{}, column{};
#pragma GCC unroll 4
  for (int j = 0; j < n; ++j)
  {
    read_column<n>(a + j * n, column);
    product = j == 0 ? column * double(x[j]) : product + column * double(x[j]);
  }
  y -= product;
}

/// c −= a b, with b column by column.
template <int n, typename Right>
[[gnu::always_inline]] inline void subtract_product(const Square<n> &a, const Right *b,
                                                    Square<n> &c)
{
  for (int j = 0; j < n; ++j)
  {
    Column column{};
    read_column<n>(c[j].data(), column);
    subtract_product<n>(a[0].data(), b + j * n, column);
    write_column<n>(column, c[j].data());
  }
}

/// −a⁻¹, by Gauss and Jordan's elimination on the columns. A pivot below @p least is raised to it.
template <int n>
Square<n> negative_inverse(Square<n> a, const double least)
{
  Square<n> result{};
  for (int i = 0; i < n; ++i)
    result[i][i] = -1;
  for (int i = 0; i < n; ++i)
  {
    int best = i;
    for (int j = i + 1; j < n; ++j)
      best = std::abs(a[j][i]) > std::abs(a[best][i]) ? j : best;
    std::swap(a[i], a[best]);
    std::swap(result[i], result[best]);
    const double factor = 1 / (std::abs(a[i][i]) > least ? a[i][i] : least);
    for (int k = 0; k < n; ++k)
    {
      a[i][k] *= factor;
      result[i][k] *= factor;
    }
    for (int j = 0; j < n; ++j)
    {
      const double multiple = j == i ? 0 : a[j][i];
      for (int k = 0; k < n; ++k)
      {
        a[j][k] -= multiple * a[i][k];
        result[j][k] -= multiple * result[i][k];
      }
    }
  }
  return result;
}

/// One row of blocks while it is eliminated.
template <int n>
class WorkingRow
{
public:
  struct Entry
  {
    Square<n> values;
    int column, position;
    bool is_fill;
    /// Negative until the entry is final.
    double size;
  };

  explicit WorkingRow(const LargeVector<int> &order) : positions(order.size()), slots(order.size())
  {
    for (int i = 0; i < static_cast<int>(order.size()); ++i)
    {
      positions[order[i]] = i;
      slots[i] = -1;
    }
  }

  void load(const ScaledMatrix &system, const int block)
  {
    for (const Entry &entry : entries)
      slots[entry.column] = -1;
    entries.clear();
    at(block).is_fill = false;
    const SparseMatrix &matrix = system.matrix;
    const int *const columns = matrix.block_columns(block * n),
                     length = matrix.row_length(block * n);
    const double *const values = matrix.row_values(block * n), *const scales = system.scales.data();
    for (int k = 0; k < length; k += n)
    {
      Entry &entry = at(columns[k / n] / n);
      entry.is_fill = false;
      for (int j = 0; j < n; ++j)
        for (int i = 0; i < n; ++i)
          entry.values[j][i] = scales[columns[k / n] + j] == 0
                                   ? 0
                                   : scales[block * n + i] * values[i * length + k + j];
    }
    for (int i = 0; i < n; ++i)
      entries[0].values[i][i] += scales[block * n + i] == 0 ? 1 : 0;
  }

  bool has(const int column) const { return slots[column] >= 0; }
  Entry &at(const int column)
  {
    if (!has(column))
    {
      slots[column] = static_cast<int>(entries.size());
      entries.push_back({{}, column, positions[column], true, -1});
    }
    return entries[slots[column]];
  }

  /// The first entry before the diagonal that is not final, or null.
  Entry *next()
  {
    Entry *first = entries.data();
    for (Entry &entry : entries)
      first = entry.size < 0 && entry.position < first->position ? &entry : first;
    return first == entries.data() ? nullptr : first;
  }

  /// The diagonal comes first.
  std::vector<Entry> entries;

private:
  LargeVector<int> positions, slots;
};

template <int n>
void append_square(const Square<n> &square, LargeVector<float> &values)
{
  values.resize(values.size() + n * n);
  float *next = &values[values.size() - n * n];
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      *next++ = static_cast<float>(square[j][i]);
}

/// Appends a row with the @p longest largest of the @p entries.
template <int n, typename Entry>
void append_row(std::vector<const Entry *> &entries, const std::size_t longest,
                BlockLU::Triangle &triangle)
{
  if (entries.size() > longest)
  {
    std::sort(entries.begin(), entries.end(),
              [](const Entry *a, const Entry *b) { return a->size > b->size; });
    entries.resize(longest);
  }
  for (const Entry *entry : entries)
  {
    triangle.columns.push_back(entry->column);
    append_square<n>(entry->values, triangle.values);
  }
  triangle.starts.push_back(triangle.columns.size());
  entries.clear();
}
} // namespace

template <int n>
BMZ_WIDE_VECTORS void BlockLU::eliminate(const ScaledMatrix &matrix, const double tolerance)
{
  using Entry = typename WorkingRow<n>::Entry;
  constexpr double least_pivot = 1e-12;
  const std::size_t n_blocks = pattern->n_entries() / (n * n),
                    longest = most_block_fill * (n_blocks / std::max(order.size(), 1UL) + 1);
  const auto is_kept = [tolerance](const Entry &entry)
  { return entry.size > (entry.is_fill ? tolerance : own_block_share * tolerance); };
  WorkingRow<n> row(order);
  LargeVector<float> upper_sizes;
  std::vector<const Entry *> kept;
  for (const int block : order)
  {
    row.load(matrix, block);
    while (Entry *const next = row.next())
    {
      next->size = size_of<n>(next->values);
      if (!is_kept(*next))
        continue;
      const Entry left = *next;
      for (std::size_t p = upper.starts[left.position]; p < upper.starts[left.position + 1]; ++p)
        if (row.has(upper.columns[p]) || left.size * upper_sizes[p] > tolerance)
          subtract_product<n>(left.values, &upper.values[p * n * n],
                              row.at(upper.columns[p]).values);
    }
    for (const Entry &entry : row.entries)
      if (is_kept(entry))
        kept.push_back(&entry);
    append_row<n>(kept, longest, lower);

    const Square<n> inverse = negative_inverse<n>(row.entries[0].values, least_pivot);
    append_square<n>(inverse, inverse_pivots);
    for (Entry &entry : row.entries)
      if (entry.position > row.entries[0].position)
      {
        Square<n> divided{};
        subtract_product<n>(inverse, entry.values[0].data(), divided);
        entry.values = divided;
        entry.size = size_of<n>(divided);
        if (is_kept(entry))
          kept.push_back(&entry);
      }
    append_row<n>(kept, longest, upper);
    for (std::size_t p = upper_sizes.size(); p < upper.columns.size(); ++p)
      upper_sizes.push_back(static_cast<float>(row.at(upper.columns[p]).size));
  }
}

void BlockLU::factorize(const ScaledMatrix &matrix, const double tolerance)
{
  pattern = &matrix.matrix;
  const int n = pattern->block_size;
  order.clear();
  for (std::size_t i = 0; i < pattern->sweep.order.size(); i += n)
    order.push_back(pattern->sweep.order[i] / n);
  // Room that is never touched costs nothing, and a factor that outgrows it is in memory twice.
  for (Triangle *triangle : {&lower, &upper})
  {
    triangle->starts.assign(1, 0);
    triangle->columns.clear();
    triangle->values.clear();
    triangle->values.reserve(2 * pattern->n_entries());
  }
  inverse_pivots.clear();
  inverse_pivots.reserve(order.size() * n * n);
  with_block_size(n, [&](const auto size) { eliminate<size>(matrix, tolerance); });
}

template <int n>
BMZ_WIDE_VECTORS void BlockLU::sweep(const double *load, double *x) const
{
  Column rest{};
  for (std::size_t i = 0; i < order.size(); ++i)
  {
    read_column<n>(load + std::size_t(order[i]) * n, rest);
    for (std::size_t p = lower.starts[i]; p < lower.starts[i + 1]; ++p)
    {
      look_ahead(&lower.values[p * n * n]);
      subtract_product<n>(&lower.values[p * n * n], x + std::size_t(lower.columns[p]) * n, rest);
    }
    Column divided{};
    look_ahead(&inverse_pivots[i * n * n]);
    subtract_product<n>(&inverse_pivots[i * n * n], rest, divided);
    write_column<n>(divided, x + std::size_t(order[i]) * n);
  }
  for (std::size_t i = order.size(); i-- > 0;)
  {
    read_column<n>(x + std::size_t(order[i]) * n, rest);
    for (std::size_t p = upper.starts[i + 1]; p-- > upper.starts[i];)
    {
      look_ahead(&upper.values[p * n * n], -1);
      subtract_product<n>(&upper.values[p * n * n], x + std::size_t(upper.columns[p]) * n, rest);
    }
    write_column<n>(rest, x + std::size_t(order[i]) * n);
  }
}

void BlockLU::solve(const double *load, double *solution)
{
  const Partition &partition = pattern->partition;
  work.resize(partition.ghosts.empty() ? 0 : partition.n_local());
  double *const x = work.empty() ? solution : work.data();
  with_block_size(pattern->block_size, [&](const auto size) { sweep<size>(load, x); });
  if (!work.empty())
    std::copy_n(x, partition.n_owned, solution);
}
} // namespace bmz
