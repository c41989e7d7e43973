#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/names.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <utility>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;

/// A line less its comment, joined with those that continue it.
struct Statement
{
  std::string text;
  std::string location;

  [[noreturn]] void refuse(const std::string &cause) const
  {
    throw InputError(location + ": " + cause);
  }
};

/// A comment runs from '#' to the end of the line, and "\#" stands for the character itself.
std::string without_comment(std::string_view line)
{
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    text += starts_with(line.substr(i), "\\#") ? line[++i] : line[i];
  return std::string(trim(text));
}

/// The first word in lower case, and what follows it.
std::pair<std::string, std::string_view> split_keyword(std::string_view text)
{
  const auto is_ascii_letter = [](char c) { return is_letter(c) && (c & 0x80) == 0; };
  const auto length = static_cast<std::size_t>(
      std::find_if_not(text.begin(), text.end(), is_ascii_letter) - text.begin());
  return {lower_case(text.substr(0, length)), trim(text.substr(length))};
}

/// Removes a statement from @p text, of which @p n_lines are gone already.
Statement take_statement(std::string_view &text, const std::string &path, int &n_lines)
{
  Statement statement{without_comment(take_line(text)), fmt::format("{}:{}", path, ++n_lines)};
  while (ends_with(statement.text, "\\"))
  {
    const bool at_end = text.empty();
    const std::string_view line = take_line(text);
    ++n_lines;
    if (starts_with(trim(line), "#"))
      continue;
    const std::string more = without_comment(line);
    const auto [keyword, rest] = split_keyword(more);
    if (at_end || (keyword == "end" && rest.empty()) ||
        (keyword == "set" && !rest.empty() && is_letter(rest[0])))
      statement.refuse("the line ends in '\\', but nothing continues it.");
    statement.text.pop_back();
    statement.text += more;
  }
  return statement;
}

/// The version stands among the comments that open a file.
void check_format(std::string_view text, const std::string &path)
{
  while (starts_with(text, "#"))
    if (const std::string_view line = take_line(text); starts_with(line, prm_format_mark))
      if (const double format = to_number(trim(line.substr(prm_format_mark.size()))).value_or(0);
          format > prm_format)
        throw InputError(fmt::format("{}: the file has format {}, but this version of bmz reads "
                                     "format {}.",
                                     path, format, prm_format));
}

class Reader
{
public:
  Reader(const std::vector<std::string> &sections,
         const std::function<void(const Assignment &)> &assign)
      : sections(sections), assign(assign)
  {
  }

  /// Reads a file that @p depth others include, inside the subsection @p outer_section or none.
  void read(std::string_view bytes, const std::string &path, const std::string &outer_section,
            int depth)
  {
    n_bytes += bytes.size();
    if (n_bytes > limits::parameter_file_bytes)
      throw InputError(fmt::format("{}: the parameter files are larger than the limit of {} bytes.",
                                   path, limits::parameter_file_bytes));
    const std::string decoded = to_utf8(bytes, path);
    check_format(decoded, path);

    const fs::path directory = fs::path(path).parent_path();
    std::string section = outer_section;
    // The subsections that this file has opened, each with the one around it.
    std::vector<std::pair<Statement, std::string>> openings;
    int n_lines = 0;
    for (std::string_view text = decoded; !text.empty();)
    {
      const Statement statement = take_statement(text, path, n_lines);
      const auto [keyword, rest] = split_keyword(statement.text);
      if (keyword == "set")
        set(statement, rest, section, path);
      else if (keyword == "subsection")
        openings.emplace_back(statement, std::exchange(section, open(statement, rest, section)));
      else if (keyword == "end" &&
               (rest.empty() || same_name(rest, section.substr(section.find('/') + 1))))
      {
        if (openings.empty())
          statement.refuse("'end' closes no subsection of this file.");
        section = openings.back().second;
        openings.pop_back();
      }
      else if (keyword == "include")
        include(statement, locate_file(unquote(rest), {directory, "", directory}), section, depth);
      else if (statement.text == "$MeshFormat")
        statement.refuse(
            "this is a mesh, and no parameter file. `bmz --inspect` writes one for it.");
      else if (!statement.text.empty())
        statement.refuse(fmt::format("cannot read {}. A line is 'set Key = value', 'subsection "
                                     "Name', 'end' or 'include FILE', and '#' starts a comment.",
                                     in_quotes(statement.text)));
    }
    if (!openings.empty())
      openings.back().first.refuse(fmt::format("subsection {} has no 'end'.", section));
  }

private:
  void set(const Statement &statement, std::string_view rest, const std::string &section,
           const fs::path &file) const
  {
    const std::size_t equals = rest.find('=');
    if (equals == std::string_view::npos)
      statement.refuse("expected 'set Key = value', but found " + in_quotes(statement.text) + ".");
    assign({(section.empty() ? "" : section + "/") + std::string(trim(rest.substr(0, equals))),
            std::string(rest.substr(equals + 1)), statement.location, file});
  }

  std::string open(const Statement &statement, std::string_view name,
                   const std::string &section) const
  {
    const std::optional<std::string> species = species_of_section(unquote(name));
    if (species && section.empty())
      return "Species " + *species;
    if (species_of_section(section) && find_name(unquote(name), species_sections()))
      return section + "/" + std::string(unquote(name));
    if (species_of_section(section) && !species)
      statement.refuse(fmt::format("subsection {} holds only Equation, Boundary and Method, so it "
                                   "needs its 'end' before subsection {} begins.",
                                   section, name));
    const auto index = find_name(unquote(name), sections);
    if (!index && !species)
      statement.refuse(
          fmt::format("unknown subsection {}. {}", in_quotes(name), suggest(name, sections)));
    if (!section.empty())
      statement.refuse(fmt::format("subsection {} needs its 'end' before subsection {} begins.",
                                   section, index ? sections[*index] : name));
    return sections[index.value_or(0)];
  }

  void include(const Statement &statement, const std::string &path, const std::string &section,
               int depth)
  {
    if (depth == limits::include_depth)
      statement.refuse(fmt::format("'include' is nested deeper than the limit of {}. Does a file "
                                   "include itself?",
                                   limits::include_depth));
    if (++n_included > limits::included_files)
      statement.refuse(fmt::format("'include' is used more often than the limit of {} times.",
                                   limits::included_files));
    read(read_file(path, statement.location, limits::parameter_file_bytes), path, section,
         depth + 1);
  }

  const std::vector<std::string> &sections;
  const std::function<void(const Assignment &)> &assign;
  std::uint64_t n_bytes = 0;
  int n_included = 0;
};
} // namespace

void parse_prm(std::string_view bytes, const std::string &path,
               const std::vector<std::string> &sections,
               const std::function<void(const Assignment &)> &assign)
{
  Reader(sections, assign).read(bytes, path, "", 0);
}

std::optional<std::string> species_of_section(const std::string_view section)
{
  const auto [keyword, name] = split_keyword(trim(section));
  if (keyword != "species" || name.empty() || name.find('/') != std::string_view::npos)
    return std::nullopt;
  return std::string(unquote(name));
}

std::vector<std::string> species_sections()
{
  return {"Equation", "Boundary", "Method"};
}

std::string escape_prm_value(std::string_view value)
{
  std::string text;
  for (const char c : value)
    text += c == '#' ? "\\#" : std::string(1, c);
  return text;
}

std::string prm_path(const std::string &path)
{
  const bool plain = path.find_first_of(",;([{\\'") == std::string::npos && trim(path) == path;
  return plain ? path : '"' + path + '"';
}

std::string absolute_prm_path(const std::string &path)
{
  std::error_code error;
  const fs::path absolute = fs::absolute(path, error);
  return prm_path(error ? path : absolute.string());
}
} // namespace bmz
