#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of deal.II's .prm files.
namespace bmz
{
/// A comment at the top of each .prm file that the program writes, up to the version.
constexpr std::string_view prm_format_mark = "# bmz parameters, format ";
constexpr int prm_format = 1;

/// One "set" line.
struct Assignment
{
  std::string key; ///< "Section/Key", as it is spelled in the file.
  std::string value;
  std::string location;       ///< "flow.prm:12"
  std::filesystem::path file; ///< The one that holds the line.
};

/// Calls @p assign for each assignment in @p bytes, the content of the file at @p path, and in the
/// files that it includes. Throws InputError, also for a subsection that is not among @p sections.
void parse_prm(std::string_view bytes, const std::string &path,
               const std::vector<std::string> &sections,
               const std::function<void(const Assignment &)> &assign);

/// @p value as it is written after "set Key = ".
std::string escape_prm_value(std::string_view value);

/// @p path as a value, in quotes if it could be taken for a list or a continued line.
std::string prm_path(const std::string &path);
std::string absolute_prm_path(const std::string &path);

/// The name in a @p section such as "Species A", if it is one.
std::optional<std::string> species_of_section(std::string_view section);
/// The subsections that such a one may hold.
std::vector<std::string> species_sections();
} // namespace bmz
