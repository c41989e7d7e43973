#include <bmz/input/declarations.h>
#include <bmz/input/parameters.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// @p text as comment lines of a readable length.
std::string comment(std::string_view text, std::string_view indent)
{
  constexpr std::size_t width = 84;
  std::string lines;
  while (!text.empty())
  {
    const std::size_t end = text.size() <= width ? text.size() : text.rfind(' ', width);
    lines += fmt::format("{}# {}\n", indent, text.substr(0, end));
    text = trim(text.substr(std::min(end, text.size())));
  }
  return lines;
}

/// A .prm file with the values of @p parameters, but for the @p replaced ones.
std::string print_prm(const Parameters &parameters,
                      const std::map<std::string, std::string> &replaced, bool with_meanings)
{
  std::string text = fmt::format("{}{}\n", prm_format_mark, prm_format);
  std::string_view section;
  for (const Declaration *next : in_written_order(parameters))
  {
    const Declaration &declaration = *next;
    if (declaration.section != section)
      text +=
          fmt::format("{}\nsubsection {}\n", section.empty() ? "" : "end\n", declaration.section);
    else if (with_meanings)
      text += '\n';
    section = declaration.section;

    const std::string_view indent = section.empty() ? "" : "  ";
    const auto replacement = replaced.find(declaration.key());
    const std::string value = escape_prm_value(
        replacement == replaced.end() ? parameters.text(declaration.key()) : replacement->second);
    if (with_meanings)
      text += comment(declaration.meaning, indent);
    text +=
        fmt::format("{}set {} ={}{}\n", indent, declaration.name, value.empty() ? "" : " ", value);
  }
  return text + "end\n";
}
} // namespace

std::string Parameters::documented_prm() const
{
  return print_prm(*this, {}, true);
}

std::string Parameters::saved_prm() const
{
  const Settings used = settings();
  std::map<std::string, std::string> resolved;
  for (const Declaration &declaration : declarations())
    if (declaration.save)
      resolved[declaration.key()] = declaration.save(used, text(declaration.key()));
  return print_prm(*this, resolved, false) + species_prm();
}

std::string Parameters::markdown()
{
  std::string text = "# Parameters\n\n"
                     "Every parameter, with its default. A file names only what it changes, and a "
                     "number may be a constant\nexpression such as `2*pi`. [Input](input.md) "
                     "describes the syntax. The program generates this page.\n";
  std::optional<std::string_view> section;
  for (const Declaration &declaration : declarations())
  {
    if (section != declaration.section)
      text += fmt::format("\n## {}\n\n| Parameter | Default | Meaning |\n| --- | --- | --- |\n",
                          declaration.section.empty() ? "Top level" : declaration.section);
    section = declaration.section;
    text += fmt::format(
        "| `{}` | {} | {} |\n", declaration.name,
        declaration.default_value.empty() ? "none" : fmt::format("`{}`", declaration.default_value),
        declaration.meaning);
  }
  return text;
}
} // namespace bmz
