#pragma once

#include "dataset.h"
#include "numbers.h"

namespace bmz::vtk
{
/// Reads the lines and the arrays of a legacy file, text or binary. Every fault is an InputError.
class LegacyScanner
{
public:
  /// Reads the head, up to the word ASCII or BINARY.
  LegacyScanner(std::string_view content, std::string path, Allowance &allowance);

  /// Moves to the next line that holds a word, and returns that. It is empty at the end.
  std::string_view next_line();
  /// Does so only if that word is the @p keyword.
  bool next_line_is(std::string_view keyword);

  /// These take the next word of the line.
  std::string_view word() { return take_word(line); }
  std::size_t count() { return to_count(word(), place); }
  NumberType type();
  bool at_end_of_line() const;

  /// The @p n numbers that follow the line.
  template <typename T>
  std::vector<T> numbers(double n, NumberType type);
  /// Skips @p n strings or bits, and returns false if that is not their @p type.
  bool skip_unless_numbers(double n, std::string_view type);

  bool binary = false;
  /// Of the last array, which its METADATA do not repeat.
  std::size_t n_components = 1;
  /// The file and its present section.
  std::string place;
  const std::string path;
  Allowance &allowance;

private:
  void skip_metadata();
  [[noreturn]] void fail_cut_off() const;
  std::string_view take_bytes(double n);

  std::string_view rest, line;
};
} // namespace bmz::vtk
