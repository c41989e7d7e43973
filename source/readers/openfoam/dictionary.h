#pragma once

#include "scanner.h"

namespace bmz::foam
{
/// An entry of a dictionary: a value, or a dictionary itself.
struct Item
{
  /// A regular expression keeps its quotes.
  std::string key;
  std::vector<Item> items;

  /// A value's tokens, without brackets and quotes.
  std::vector<std::string> words;
  std::vector<double> numbers;
  /// If not empty, a macro or a directive in the value that only OpenFOAM can work out.
  std::string unknown;

  /// The last item called @p name, or null.
  const Item *find(std::string_view name) const;
  /// The first word of that item, or an empty one.
  std::string word(std::string_view name) const;
  /// The last item whose regular expression matches @p name, or null.
  const Item *match(const std::string &name) const;
};

/// The number of components of a "scalar", a "vector" and so on, in either letter case, or 0.
int components_of(std::string_view type);

/// Reads the dictionary FoamFile into the scanner's header, if it comes next.
bool read_header(Scanner &in);
/// What marks the header of a file that we have written.
constexpr std::string_view own_note = "written by bmz";

/// Reads items up to the end of the file. Expands $macros and #include.
Item read_dictionary(Scanner &in);
/// Reads a list N(name {...} ...).
Item read_dictionaries(Scanner &in);
} // namespace bmz::foam
