#pragma once

#include <bmz/input/entry.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The lists inside a parameter's value.
namespace bmz
{
/// Throws the InputError "place: cause".
[[noreturn]] void refuse(const Entry &entry, const std::string &cause);

/// The pieces of a list that are not blank, up to the stated limit.
std::vector<Entry> split_list(const Entry &list, std::string_view separators);

/// The @p n components of a vector, if it has so many. They are separated by ';', by ',' or, if
/// they are plain numbers, by spaces. The count tells such a comma from a decimal one.
std::optional<std::vector<Entry>> try_components(const Entry &vector, std::size_t n);

/// The same, but throws InputError, showing the expected @p form, for another count.
std::vector<Entry> split_components(const Entry &vector, std::size_t n, std::string_view form);

/// One "name, name: body" of a list.
struct Labeled
{
  std::vector<std::string> names;
  Entry body;
};

/// Whether a list begins with "name:", as opposed to an expression such as "c ? a : b".
bool has_label(std::string_view text);

/// The entries of "a, b: body; c: body". A body runs up to the next label, so it may hold ';'.
/// Messages show the expected @p form.
std::vector<Labeled> split_labeled(const Entry &list, std::string_view form);
} // namespace bmz
