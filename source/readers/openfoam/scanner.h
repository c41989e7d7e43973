#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bmz::foam
{
/// Throws the InputError "place: cause."
[[noreturn]] void fail(const std::string &place, const std::string &cause);

/// What the dictionary FoamFile says.
struct Header
{
  std::string kind;
  bool is_binary = false;
  /// In bytes, or 0 if the data must tell.
  std::size_t label_width = 0, scalar_width = 0;
  bool is_by_bmz = false;
};

/// Reads the tokens and lists of an OpenFOAM file. Space and comments before them are skipped.
class Scanner
{
public:
  Scanner(std::string_view text, std::string path);

  const std::string path;
  Header header;
  /// The greatest N in a list N{value}, which takes memory that the file's size does not bound.
  std::size_t most_repeats = 0;

  /// Throws InputError with the file and the line.
  [[noreturn]] void fail(const std::string &cause) const;
  [[noreturn]] void fail_to_find(const std::string &expected);

  bool at_end();
  /// The next character, or 0 at the end.
  char peek();
  bool accept(char c);
  void expect(char c);
  /// Whether the text goes on with @p start.
  bool sees(std::string_view start);

  /// A word, a number, a string with its quotes, a block #{ #}, or else one character.
  std::string_view token();
  /// So many bytes, without skipping anything.
  std::string_view bytes(std::size_t count);
  std::size_t count();
  int label();
  double scalar();

  /// Appends a list N(...), N{...} or (...).
  void read_labels(std::vector<int> &labels);
  /// The same, for items that have so many components. More than one stand in brackets.
  void read_scalars(std::vector<double> &scalars, int n_components);

private:
  void skip_space();
  template <typename Narrow, typename Wide, typename T, typename ReadItem>
  void read_list(std::vector<T> &values, std::size_t n_components, std::size_t width,
                 const ReadItem &read_item);
  template <typename Narrow, typename Wide, typename T>
  void read_raw(std::vector<T> &values, std::size_t size, std::size_t width);

  std::string_view text;
  std::size_t position = 0;
};
} // namespace bmz::foam
