#include "sections.h"

#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
std::vector<Declaration> join_sections()
{
  const std::vector<std::pair<std::string_view, std::vector<Declaration>>> sections{
      {"", top_level_parameters()},        {"Mesh", mesh_parameters()},
      {"Equation", equation_parameters()}, {"Flow", flow_parameters()},
      {"Boundary", boundary_parameters()}, {"Method", method_parameters()},
      {"Time", time_parameters()},         {"Adaptivity", adaptivity_parameters()},
      {"Output", output_parameters()}};
  std::vector<Declaration> all;
  for (const auto &[section, parameters] : sections)
    for (const Declaration &declaration : parameters)
      all.emplace_back(declaration).section = section;
  return all;
}
} // namespace

Declaration::Declaration(std::string_view name, std::string_view default_value,
                         std::string_view meaning, Read read, AddTrace add_trace, Save save,
                         Kind kind)
    : name(name), default_value(default_value), meaning(meaning), read(std::move(read)),
      add_trace(std::move(add_trace)), save(std::move(save)), kind(kind)
{
}

std::string Declaration::key() const
{
  return section.empty() ? std::string(name) : fmt::format("{}/{}", section, name);
}

const std::vector<Declaration> &declarations()
{
  static const std::vector<Declaration> all = join_sections();
  return all;
}

std::vector<const Declaration *> in_written_order(const Parameters &parameters)
{
  std::vector<const Declaration *> all;
  for (const Declaration &declaration : declarations())
    all.push_back(&declaration);
  const auto is_ordered = [](const Declaration *d)
  { return d->kind == Declaration::Kind::ordered; };
  for (auto last = all.begin(); last != all.end();)
  {
    const auto first = std::find_if(last, all.end(), is_ordered);
    last = std::find_if_not(first, all.end(), is_ordered);
    std::stable_sort(first, last,
                     [&](const Declaration *a, const Declaration *b) {
                       return parameters.value(a->key()).order < parameters.value(b->key()).order;
                     });
  }
  return all;
}

std::vector<std::string> section_names()
{
  std::vector<std::string> names;
  for (const Declaration &declaration : declarations())
    if (!declaration.section.empty() && (names.empty() || names.back() != declaration.section))
      names.emplace_back(declaration.section);
  return names;
}

std::size_t find_declaration(std::string_view key, const std::string &location)
{
  const std::size_t slash = key.find('/');
  const std::string_view section = slash == std::string_view::npos ? "" : key.substr(0, slash);
  const std::string_view name = trim(key.substr(slash + 1));

  for (const bool exactly : {true, false})
    for (std::size_t i = 0; i < declarations().size(); ++i)
      if (const Declaration &d = declarations()[i];
          exactly ? d.name == name && d.section == section
                  : same_name(d.name, name) && same_name(d.section, section))
        return i;

  std::vector<std::string> names, names_in_section;
  for (const Declaration &declaration : declarations())
  {
    names.emplace_back(declaration.name);
    if (same_name(declaration.section, section))
      names_in_section.emplace_back(declaration.name);
  }
  if (names_in_section.empty())
    throw InputError(fmt::format("{}: unknown subsection {}. {}", location, in_quotes(section),
                                 suggest(section, section_names())));
  std::string hint = suggest(name, names_in_section);
  if (const auto nearest = nearest_name(name, names);
      nearest && (same_name(*nearest, name) || !nearest_name(name, names_in_section)))
  {
    const Declaration &other = declarations()[find_name(*nearest, names).value_or(0)];
    hint = fmt::format("Did you mean '{}'? It belongs {}{}.", other.key(),
                       other.section.empty() ? "outside any subsection" : "in subsection ",
                       other.section);
  }
  throw InputError(fmt::format("{}: unknown parameter {}. {}", location, in_quotes(key), hint));
}

Trace trace_parameters(const Settings &settings)
{
  Trace trace;
  for (const Declaration &declaration : declarations())
  {
    trace.begin(declaration.key());
    declaration.add_trace(settings, trace);
  }
  if (settings.species.empty())
    return trace;
  Fingerprint common = Trace(trace).finish();
  for (const Settings &own : settings.species)
  {
    Fingerprint parts = trace_parameters(own).finish();
    parts["Species"] = common["Species"];
    std::vector<std::pair<std::string, std::uint32_t>> differences;
    std::set_symmetric_difference(parts.begin(), parts.end(), common.begin(), common.end(),
                                  std::back_inserter(differences));
    for (const auto &[part, checksum] : differences)
      trace.add_to(fmt::format("{} of the species {}", part, own.name.text), checksum);
  }
  return trace;
}
} // namespace bmz
