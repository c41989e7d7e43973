#include <bmz/base/limits.h>
#include <bmz/input/declarations.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
std::vector<std::string> read_species_names(const Entry &list, const Settings &settings)
{
  std::vector<std::string> taken = Scope{settings.dim, {}}.names(), names;
  for (const auto &[name, value] : settings.constants)
    taken.push_back(name);
  for (const Entry &entry : split_list(list, ",; \t"))
  {
    const std::string name(unquote(trim(entry.text)));
    if (!is_identifier(name))
      refuse(list, fmt::format("{} is no name that an expression can use. Take a letter, followed "
                               "by letters, digits and '_'.",
                               in_quotes(name)));
    if (std::count(names.begin(), names.end(), name) > 0)
      refuse(list, fmt::format("{} is named twice.", in_quotes(name)));
    if (std::count(taken.begin(), taken.end(), name) > 0)
      refuse(list,
             fmt::format("{} is the name of a coordinate or a constant already.", in_quotes(name)));
    names.push_back(name);
  }
  if (names.size() > limits::species)
    refuse(list,
           fmt::format("{} species are more than the limit of {}.", names.size(), limits::species));
  return names;
}

/// All species have one mesh, one space, one flow and one list of reactions.
bool may_differ(const Declaration &declaration)
{
  const std::vector<std::string> shared = {
      "Equation/Velocity",       "Equation/Reactions",  "Equation/Tables",         "Boundary/Parts",
      "Boundary/Periodic",       "Boundary/Interfaces", "Boundary/Wall reactions", "Method/Name",
      "Method/Bubbles per edge", "Method/Bubble file"};
  return find_name(declaration.section, species_sections()) &&
         !find_name(declaration.key(), shared);
}
} // namespace

Parameters Parameters::of_species(const std::string &species) const
{
  std::vector<std::string> names;
  for (const Entry &entry : split_list(value("Species").entry, ",; \t"))
    names.emplace_back(unquote(trim(entry.text)));
  Parameters own = *this;
  for (const auto &[key, given] : own_values)
  {
    const std::optional<std::size_t> named = find_name(key.first, names);
    if (!named)
      refuse(given.entry, fmt::format("{} is none of the Species. {}", in_quotes(key.first),
                                      names.empty() ? "List them first, as in 'set Species = A, B'."
                                                    : suggest(key.first, names)));
    if (!may_differ(declarations()[key.second]))
      refuse(given.entry, "this is the same for all species. Set it outside their subsections.");
    // Where conditions overlap, the species' own come later, and so win.
    if (Value &target = own.values[key.second];
        names[*named] == species && target.order < given.order + n_assignments)
      (target = given).order += n_assignments;
  }
  return own;
}

std::vector<Settings> Parameters::species_settings(const Settings &common) const
{
  const Entry &list = value("Species").entry;
  std::vector<Settings> all;
  for (const std::string &name : read_species_names(list, common))
    all.emplace_back(of_species(name).common_settings()).name = {name, list.place};
  if (all.empty())
    of_species(""); // Refuses their subsections.
  return all;
}

std::string Parameters::species_prm() const
{
  std::vector<const decltype(own_values)::value_type *> written;
  for (const auto &item : own_values)
    written.push_back(&item);
  const auto rank = [](const auto *item)
  {
    return std::tuple(item->first.first, declarations()[item->first.second].section,
                      item->second.order);
  };
  std::sort(written.begin(), written.end(),
            [&](const auto *a, const auto *b) { return rank(a) < rank(b); });

  std::string text;
  for (std::size_t k = 0; k < written.size(); ++k)
  {
    const auto &[species, index] = written[k]->first;
    const Declaration &declaration = declarations()[index];
    const auto has_same = [&, species = species](const std::size_t other, const bool section)
    {
      return other < written.size() && written[other]->first.first == species &&
             (!section ||
              declarations()[written[other]->first.second].section == declaration.section);
    };
    text += has_same(k - 1, false) ? "" : fmt::format("\nsubsection Species {}\n", species);
    text += has_same(k - 1, true) ? "" : fmt::format("  subsection {}\n", declaration.section);
    text += fmt::format("    set {} = {}\n", declaration.name,
                        escape_prm_value(written[k]->second.entry.text));
    text += has_same(k + 1, true) ? "" : "  end\n";
    text += has_same(k + 1, false) ? "" : "end\n";
  }
  return text;
}
} // namespace bmz
