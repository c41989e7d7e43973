#pragma once

#include <bmz/input/entry.h>
#include <bmz/input/expression.h>

#include <string>
#include <utility>
#include <vector>

/// A parameter's text as a typed value. Numbers are expressions in a scope of constants. All of
/// these throw InputError.
namespace bmz
{
/// Reads "eps = 1e-6, k = 2*pi/3".
Scope read_constants(const Entry &list);

unsigned read_whole_number(const Entry &entry, const Scope &constants, std::uint64_t least,
                           std::uint64_t most);

/// The @p n components of a vector in which one number can serve for all.
std::vector<Entry> split_or_repeat(const Entry &vector, int n);

/// The same for counts, which may also be written "40 x 20". That is no product.
std::vector<Entry> split_counts(Entry counts, int n);

/// The point whose coordinates are @p dim of the @p components, from @p first on.
Point read_point(const std::vector<Entry> &components, int first, int dim, const Scope &constants);

std::size_t read_choice_index(const Entry &entry, const std::vector<std::string> &names);

template <typename T>
T read_choice(const Entry &entry, const std::vector<std::pair<std::string, T>> &choices)
{
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto &choice : choices)
    names.push_back(choice.first);
  return choices[read_choice_index(entry, names)].second;
}

bool read_bool(const Entry &entry);
} // namespace bmz
