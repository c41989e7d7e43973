#include "array_file.h"

#include <bmz/base/file.h>
#include <bmz/base/limits.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>

#include "head_file.h"
#include "model_files.h"

#include <fmt/core.h>

#include <algorithm>

namespace bmz::modflow
{
namespace
{
/// In Fortran's notation too, as 1.5D-3. Inactive cells may hold NaN.
std::optional<double> to_array_value(const std::string_view word)
{
  if (const std::optional<double> value = to_number(word))
    return value;
  std::string text = lower_case(word);
  if (text == "nan")
    return NAN;
  std::replace(text.begin(), text.end(), 'd', 'e');
  return to_number(text);
}

/// A binary file begins with a step's number, whose upper bytes are zero. UTF-16 has no such pair.
bool is_binary_array(const std::string &path)
{
  std::error_code ignored;
  const std::string start =
      std::filesystem::is_regular_file(path, ignored) ? first_bytes(path, 4) : "";
  return start.size() == 4 && start[2] == 0 && start[3] == 0;
}

std::vector<double> read_binary_array(const std::string &path, const ModflowLayout &layout)
{
  HeadFile file(path, layout);
  std::vector<double> values = file.read(file.steps().back());
  // A dry cell holds nothing.
  std::replace(values.begin(), values.end(), -no_value, 0.0);
  std::replace(values.begin(), values.end(), no_value, double{NAN});
  return values;
}

/// A text file of arrays, read line by line.
class ArrayText
{
public:
  ArrayText(const Entry &file, const ModflowLayout &layout)
      : path(file.text), layout(layout),
        content(decode_text(read_file(path, file.place, limits::table_file_bytes), path)),
        rest(content)
  {
  }

  bool is_package() const
  {
    for (std::string_view text = content; !text.empty();)
      if (const Words words = words_of(take_line(text)); !words.empty())
        return lower_case(words[0]) == "begin";
    return false;
  }

  /// Reads up to @p count values.
  std::vector<double> take_values(const std::size_t count)
  {
    constexpr std::string_view blanks = " \t\r,;";
    std::vector<double> values;
    while (!rest.empty() && values.size() < count)
    {
      std::string_view line = next_line();
      line = line.substr(0, line.find_first_of("#!"));
      while (line.find_first_not_of(blanks) != std::string_view::npos)
      {
        line.remove_prefix(line.find_first_not_of(blanks));
        const std::string_view word = line.substr(0, line.find_first_of(blanks));
        line.remove_prefix(word.size());
        const std::size_t star = word.find('*');
        const bool repeats = star != std::string_view::npos;
        const std::optional<double> times = repeats ? to_number(word.substr(0, star)) : 1.0,
                                    value = to_array_value(repeats ? word.substr(star + 1) : word);
        if (!value || !times || *times < 1 || *times != std::floor(*times))
          throw error(in_quotes(word) + " is neither a number nor a repeated one like 5*0.3");
        const auto room = static_cast<double>(count - values.size());
        values.insert(values.end(), static_cast<std::size_t>(std::min(*times, room)), *value);
      }
    }
    return values;
  }

  /// The array @p name of a package, for all layers.
  std::vector<double> take_grid_data(const std::string &name)
  {
    Words words;
    while (words.empty() || lower_case(words[0]) != lower_case(name))
    {
      if (rest.empty())
        throw InputError(fmt::format("{}: the package has no array {}. Give the variable the name "
                                     "of one in its block GRIDDATA.",
                                     path, in_quotes(name)));
      words = next_words();
    }
    const int n_pieces =
        words.size() > 1 && lower_case(words[1]) == "layered" ? layout.n_layers : 1;
    std::vector<double> values;
    for (int k = 0; k < n_pieces; ++k)
    {
      const std::vector<double> piece = take_controlled(layout.n_nodes() / n_pieces);
      values.insert(values.end(), piece.begin(), piece.end());
    }
    return values;
  }

private:
  InputError error(const std::string &cause) const
  {
    return InputError(fmt::format("{}:{}: {}.", path, line_number, cause));
  }

  std::string_view next_line()
  {
    ++line_number;
    return take_line(rest);
  }

  Words next_words()
  {
    Words words;
    while (words.empty() && !rest.empty())
      words = words_of(next_line());
    return words;
  }

  /// Reads a line that tells where @p count values stand, and then those.
  std::vector<double> take_controlled(const std::size_t count)
  {
    const Words words = next_words();
    const auto number_after = [&](const std::string_view keyword)
    {
      std::optional<double> number;
      for (std::size_t k = 1; k < words.size(); ++k)
        number = lower_case(words[k - 1]) == keyword ? to_array_value(words[k]) : number;
      return number;
    };
    const std::string kind = words.empty() ? "" : lower_case(words[0]);
    std::vector<double> values;
    if (const std::optional<double> constant = number_after("constant"))
      values.assign(count, *constant);
    else if (kind == "internal")
      values = take_values(count);
    else if (kind == "open/close" && words.size() > 1)
      values = read_external(words[1], count);
    else
      throw error("expected CONSTANT, INTERNAL or OPEN/CLOSE");
    if (values.size() != count)
      throw error(fmt::format("the array has {} values, but needs {}", values.size(), count));
    // MODFLOW takes a factor of 0 for none.
    if (const double factor = number_after("factor").value_or(0); factor != 0)
      for (double &value : values)
        value *= factor;
    return values;
  }

  /// The @p name starts from the simulation's folder, which is the package's or the one above.
  std::vector<double> read_external(const std::string &name, const std::size_t count) const
  {
    const std::filesystem::path folder = std::filesystem::path(path).parent_path();
    std::filesystem::path file = find_in(folder, name);
    if (const auto above = find_in(folder / "..", name); !is_there(file) && is_there(above))
      file = above;
    if (is_binary_array(file))
      return read_binary_array(file, layout);
    return ArrayText({file, fmt::format("{}:{}", path, line_number)}, layout).take_values(count);
  }

  std::string path;
  const ModflowLayout &layout;
  std::string content;
  std::string_view rest;
  int line_number = 0;
};
} // namespace

std::vector<double> read_array_file(const Entry &file, const std::string &name,
                                    const ModflowLayout &layout, const std::size_t most)
{
  if (is_binary_array(file.text))
    return read_binary_array(file.text, layout);
  ArrayText text(file, layout);
  return text.is_package() ? text.take_grid_data(name) : text.take_values(most + 1);
}
} // namespace bmz::modflow
