#pragma once

// Sparse rows whose entries come in blocks of neighbouring columns, which vector instructions add.

#include <bmz/base/large_vector.h>
#include <bmz/base/wide_vectors.h>

#include <array>
#include <cmath>
#include <utility>

namespace bmz
{
struct Block
{
  static constexpr int width = 16;
  using Values = std::array<float, width>;

  int number;
  Values values;
};
using BlockRow = std::vector<Block>;

/// Adds up rows.
class BlockSum
{
public:
  explicit BlockSum(const std::size_t n_columns)
      : sums(n_columns / Block::width + 1), touched(sums.size() + 1), in_use(sums.size(), 0)
  {
  }

  void add(const int column, const float value)
  {
    touch(column / Block::width)[column % Block::width] += value;
  }

  BMZ_WIDE_VECTORS void add(const BlockRow &row, const float factor)
  {
    for (const Block &block : row)
      add_multiple(factor, block.values.data(), touch(block.number).data());
  }

  /// Moves @p factor times the sum to the @p row, but for blocks that stay within the @p tolerance.
  BMZ_WIDE_VECTORS void take(const float factor, const float tolerance, BlockRow &row)
  {
    row.clear();
    for (std::size_t j = 0; j < n_touched; ++j)
    {
      Block block = {touched[j], std::exchange(sums[touched[j]], {})};
      in_use[block.number] = 0;
      int n_large = 0;
      for (float &value : block.values)
      {
        // Numbers that fade into the subnormal range would be slow.
        value = factor * value + least_value - least_value;
        n_large += std::abs(value) > tolerance ? 1 : 0;
      }
      if (n_large > 0)
        row.push_back(block);
    }
    n_touched = 0;
  }

private:
  static constexpr float least_value = 1e-12F;

  static void add_multiple(const float factor, const float *__restrict term, float *__restrict sum)
  {
    for (int k = 0; k < Block::width; ++k)
      sum[k] += factor * term[k];
  }

  Block::Values &touch(const int number)
  {
    touched[n_touched] = number;
    n_touched += 1 - std::exchange(in_use[number], 1);
    return sums[number];
  }

  std::vector<Block::Values> sums;
  std::vector<int> touched, in_use;
  std::size_t n_touched = 0;
};

/// One row for each position in a sweep, of which only those near its front are kept.
class Front
{
public:
  explicit Front(const std::size_t n) : slots(n, 0), rows(1) {}

  const BlockRow &operator[](const int position) const { return rows[slots[position]]; }

  BlockRow &open(const int position)
  {
    if (unused.empty())
    {
      unused.push_back(static_cast<int>(rows.size()));
      rows.emplace_back();
    }
    slots[position] = unused.back();
    unused.pop_back();
    return rows[slots[position]];
  }

  void close(const int position)
  {
    if (slots[position] != 0)
      unused.push_back(std::exchange(slots[position], 0));
  }

private:
  LargeVector<int> slots;
  std::vector<BlockRow> rows; ///< The first stays empty.
  std::vector<int> unused;
};
} // namespace bmz
