#pragma once

#include <bmz/base/large_vector.h>

#include <cstdint>
#include <utility>

namespace bmz
{
/// A sparse row under elimination, spread out over its positions. A bit for each entry, and one for
/// each word of those, give the entries in order without sorting or branching.
class SpreadRow
{
public:
  explicit SpreadRow(const std::size_t n)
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
  static constexpr unsigned word_bits = 64, group_bits = word_bits * word_bits;

  Vector values;
  std::vector<std::uint64_t> entries, words;
};
} // namespace bmz
