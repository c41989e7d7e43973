#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bmz
{
/// Reads the words and numbers of a Gmsh file. Every fault is an InputError that names the place.
class MshScanner
{
public:
  MshScanner(std::string_view content, std::string name);

  /// Reads the marker of a binary file's byte order. From here on, data are binary, and a size()
  /// has @p size_bytes.
  void start_binary(int size_bytes);
  bool binary() const { return size_bytes > 0; }

  /// Moves into the next section and returns its name, which is empty at the end of the file.
  std::string_view open_section();
  /// Requires that the section ends here.
  void close_section();
  /// Moves past the section's end.
  void skip_section();

  // What is text in binary files too.
  std::string_view word();
  /// Moves past the next word if it is the @p expected one.
  bool take_word(std::string_view expected);
  int text_integer();
  double text_real();
  /// A name in double quotes, or a word.
  std::string text_name();
  /// Moves to where the data begin, after a line of text.
  void end_line();

  // Data: text or binary.
  int integer();
  std::uint64_t size();
  double real();

  /// Returns @p n, a number of entries to come, unless the rest of the file is too short for them.
  template <typename Integer>
  std::size_t count(const Integer n) const
  {
    if (static_cast<std::uint64_t>(n) > content.size() - position)
      fail_count(std::to_string(n));
    return static_cast<std::size_t>(n);
  }

  [[noreturn]] void fail(const std::string &cause) const;

private:
  void skip_spaces();
  template <typename T>
  T parse(const char *what);
  template <typename T>
  T load();
  [[noreturn]] void fail_cut_off() const;
  [[noreturn]] void fail_count(const std::string &n) const;

  std::string_view content;
  std::string name;
  std::size_t position = 0;
  std::string_view section;
  int size_bytes = 0;
  bool swap_bytes = false;
};
} // namespace bmz
