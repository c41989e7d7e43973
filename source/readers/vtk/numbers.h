#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The numbers of an array, as doubles or, where they are indices, as ints.
namespace bmz::vtk
{
struct NumberType
{
  enum Kind
  {
    integer,
    natural,
    real
  };
  Kind kind;
  /// In bytes.
  std::size_t size;

  bool is_single() const { return kind == real && size == sizeof(float); }
};

/// The type that an XML or a legacy file calls @p name.
std::optional<NumberType> number_type(std::string_view name);

/// Throws InputError for what is no index.
template <typename T>
std::vector<T> from_bytes(std::string_view bytes, NumberType type, bool big_endian,
                          const std::string &place);

/// Removes numbers from the start of @p text until it ends or there are @p most. Throws InputError
/// for other words.
template <typename T>
std::vector<T> take_numbers(std::string_view &text, std::size_t most, const std::string &place);

inline bool is_space(const char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/// Removes the next word from @p text, and returns it. It is empty at the end.
std::string_view take_word(std::string_view &text);

/// The count that @p word is. Throws InputError.
std::size_t to_count(std::string_view word, const std::string &place);

/// The start of @p word, which may be binary data, in quotes for a message.
std::string shown(std::string_view word);
} // namespace bmz::vtk
