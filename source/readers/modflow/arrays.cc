#include <bmz/base/file.h>
#include <bmz/base/limits.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>

#include "variables.h"

#include <fmt/core.h>

#include <algorithm>

namespace bmz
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

/// Reads no more than one value beyond @p most.
std::vector<double> read_text_array(const std::string &path, const std::string &place,
                                    const std::size_t most)
{
  constexpr std::string_view blanks = " \t,;";
  const std::string content = decode_text(read_file(path, place, limits::table_file_bytes), path);
  std::vector<double> values;
  std::string_view text = content;
  for (int number = 1; !text.empty() && values.size() <= most; ++number)
  {
    std::string_view line = take_line(text);
    line = line.substr(0, line.find_first_of("#!"));
    while (line.find_first_not_of(blanks) != std::string_view::npos)
    {
      line.remove_prefix(line.find_first_not_of(blanks));
      const std::string_view word = line.substr(0, line.find_first_of(blanks));
      line.remove_prefix(word.size());
      const std::size_t star = word.find('*');
      const bool repeats = star != std::string_view::npos;
      const std::optional<double> count = repeats ? to_number(word.substr(0, star)) : 1.0,
                                  value = to_array_value(repeats ? word.substr(star + 1) : word);
      if (!value || !count || *count < 1 || *count != std::floor(*count))
        throw InputError(fmt::format("{}:{}: {} is neither a number nor a repeated one like 5*0.3.",
                                     path, number, in_quotes(word)));
      const auto room = static_cast<double>(most + 1 - values.size());
      values.insert(values.end(), static_cast<std::size_t>(std::min(*count, room)), *value);
    }
  }
  return values;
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
  modflow::HeadFile file(path, layout);
  std::vector<double> values = file.read(file.steps().back());
  // A dry cell holds nothing.
  std::replace(values.begin(), values.end(), -modflow::no_value, 0.0);
  std::replace(values.begin(), values.end(), modflow::no_value, double{NAN});
  return values;
}
} // namespace

void add_modflow_array(const std::string &name, const std::vector<std::string> &sources,
                       const std::vector<std::filesystem::path> &directories,
                       const std::string &place, const ModflowLayout &layout, FaceMesh &mesh)
{
  const std::size_t layer_size = layout.layer_size(), n_nodes = layout.n_nodes();
  if (sources.size() != 1 && sources.size() != std::size_t(layout.n_layers))
    throw InputError(fmt::format("{}: '{}' has {} files or numbers. Give one, or one for each of "
                                 "the {} layers.",
                                 place, name, sources.size(), layout.n_layers));
  const std::size_t most = n_nodes / sources.size();
  std::vector<double> all;
  for (const std::string &source : sources)
  {
    if (const std::optional<double> number = to_number(source))
    {
      all.insert(all.end(), layer_size, *number);
      continue;
    }
    const std::string path = locate_file(source, directories);
    const std::vector<double> values = is_binary_array(path) ? read_binary_array(path, layout)
                                                             : read_text_array(path, place, most);
    if (values.size() != layer_size && values.size() != most)
      throw InputError(
          fmt::format("{}: {} has {}{} values, but a layer has {} cells{}.", place, path,
                      values.size() > most ? "more than " : "", std::min(values.size(), most),
                      layer_size, most > layer_size ? fmt::format(", and the grid {}", most) : ""));
    all.insert(all.end(), values.begin(), values.end());
  }

  // The values of one layer serve for all.
  std::vector<double> values;
  for (const int node : layout.nodes)
  {
    values.push_back(all[node % all.size()]);
    if (!std::isfinite(values.back()))
      throw InputError(fmt::format("{}: '{}' has no value at {}, which is active.", place, name,
                                   layout.describe(node)));
  }
  Digest digest;
  digest.add(mesh.data_checksum);
  digest.add_all(name);
  digest.add_all(values);
  mesh.data_checksum = digest.value();
  mesh.variables.push_back({"cell:" + name, modflow::cell_values(fmt::format("{}: {}", place, name),
                                                                 std::move(values))});
}
} // namespace bmz
