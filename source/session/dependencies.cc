#include "dependencies.h"

#include <bmz/input/declarations.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>
#include <bmz/readers/modflow.h>
#include <bmz/readers/openfoam.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;
using Keys = std::initializer_list<std::string_view>;

/// An entry that ends in '/' stands for its section.
const Keys load_keys = {"Equation/Source",
                        "Equation/Initial value",
                        "Equation/Exact solution",
                        "Equation/Point sources",
                        "Boundary/Dirichlet",
                        "Boundary/Neumann",
                        "Boundary/Robin",
                        "Boundary/Open",
                        "Boundary/Flux",
                        "Time/Checkpoint interval",
                        "Output/"};
const Keys matrix_keys = {"Equation/Capacity",      "Equation/Diffusion", "Equation/Dispersivity",
                          "Equation/Reaction",      "Time/Step",          "Time/Scheme",
                          "Time/Tolerance",         "Equation/Reactions", "Equation/Storage",
                          "Boundary/Wall reactions"};
/// These touch the space only through a flow that is computed or stored.
const Keys flow_keys = {"Equation/Wells", "Time/End time", "Time/Stops"};
const Keys mesh_keys = {"Dimension", "Mesh/", "Flow/Times", "Method/Name"};
const Keys fixed_keys = {"Dimension",
                         "Species",
                         "Mesh/",
                         "Method/",
                         "Adaptivity/Cycles",
                         "Boundary/Parts",
                         "Boundary/Periodic",
                         "Boundary/Interfaces",
                         "Boundary/Resistance",
                         "Equation/Fixed values",
                         "Equation/Loading",
                         "Equation/Capacity",
                         "Equation/Storage",
                         "Equation/Mobile",
                         "Equation/Partition",
                         "Time/Tolerance"};

/// A species' own key counts as the common one.
bool is_among(std::string_view key, const Keys &keys)
{
  if (starts_with(key, "Species "))
    key.remove_prefix(key.find('/') + 1);
  return std::any_of(keys.begin(), keys.end(),
                     [key](const std::string_view entry)
                     { return entry.back() == '/' ? starts_with(key, entry) : key == entry; });
}

/// Spellings that an expression may take for the same name have the same plain form.
std::string plain_form(const std::string_view name)
{
  std::string plain = lower_case(name);
  plain.erase(std::remove(plain.begin(), plain.end(), '_'), plain.end());
  return plain;
}

/// The plain forms of the names in an expression.
std::vector<std::string> names_in(const std::string &text)
{
  std::vector<std::string> names;
  std::string name;
  for (const char c : text + ' ')
    if (is_identifier(name.substr(0, 1) + c))
      name += c;
    else if (!name.empty())
      names.push_back(plain_form(std::exchange(name, {})));
  return names;
}

/// What depends on the solution is no load.
bool names_a_species(const std::string &text, const Settings &settings)
{
  const std::vector<std::string> names = names_in(text);
  const auto is_named = [&](const std::string &species)
  { return std::count(names.begin(), names.end(), plain_form(species)) > 0; };
  const std::vector<std::string> all = settings.species_names();
  return is_named("u") || std::any_of(all.begin(), all.end(), is_named);
}

class Expander
{
public:
  Expander(const Parameters &parameters, const Versions &versions)
  {
    for (const auto &[name, version] : versions)
      values[plain_form(name)] += version + ' ';
    for (const auto &[name, field] : read_constants(parameters.value("Constants").entry).variables)
      values[plain_form(name)] += fmt::format("{} ", field.constant.value_or(0));
  }

  /// The @p text, and the values of the names in it.
  std::string operator()(const std::string &text) const
  {
    std::string result = text;
    for (const std::string &name : names_in(text))
      if (const auto known = values.find(name); known != values.end())
        result += '\t' + known->second;
    return result + '\n';
  }

private:
  std::map<std::string, std::string> values;
};

std::vector<Labeled> entries_of(const Entry &conditions)
{
  return split_labeled(conditions, "parts: value");
}

void keep_order(const BoundarySettings &earlier, const std::vector<PartName> &parts,
                BoundarySettings &boundary)
{
  std::map<std::string, ConditionKind> kinds;
  for (const auto &[kind, list] : boundary.conditions)
    for (const Labeled &entry : entries_of(list))
      for (const std::string &label : entry.names)
      {
        const std::vector<std::size_t> found = find_parts(label, parts);
        const std::string name = found.empty() ? to_identifier(label) : parts[found[0]].name;
        if (kinds.emplace(plain_form(name), kind).first->second != kind)
          return;
      }

  const auto place = [&](const auto &condition)
  {
    return std::find_if(earlier.conditions.begin(), earlier.conditions.end(),
                        [&](const auto &old) { return old.first == condition.first; });
  };
  std::stable_sort(boundary.conditions.begin(), boundary.conditions.end(),
                   [&](const auto &a, const auto &b) { return place(a) < place(b); });
}

std::string stamp_of(const fs::path &path)
{
  std::error_code ignored;
  return fmt::format("{} {} {}\n", path.string(), fs::file_size(path, ignored),
                     fs::last_write_time(path, ignored).time_since_epoch().count());
}
} // namespace

std::map<std::string, std::string> all_texts(const Parameters &parameters)
{
  std::map<std::string, std::string> texts;
  for (const std::string &key : Parameters::keys())
    texts[key] = parameters.text(key);
  if (!texts["Species"].empty())
    parse_prm(parameters.saved_prm(), "", section_names(),
              [&](const Assignment &line)
              {
                if (starts_with(line.key, "Species "))
                  texts[line.key] = trim(line.value);
              });
  return texts;
}

Dependencies::Dependencies(const Parameters &parameters, const Settings &settings,
                           const Versions &versions)
{
  const Expander expand(parameters, versions);
  const bool has_own_flow = settings.flow.model != FlowModel::given;
  for (const auto &[key, text] : all_texts(parameters))
  {
    if (key == "Constants")
      continue;
    const std::string line = key + '=' + expand(text);
    const bool in_matrices =
        is_among(key, matrix_keys) || (is_among(key, flow_keys) && !has_own_flow);
    (is_among(key, load_keys) ? loads : in_matrices ? matrices : space) += line;
    if (is_among(key, load_keys) && names_a_species(text, settings))
      matrices += line;
    if (is_among(key, fixed_keys))
      fixed[key] = line;
  }

  // The kinds of the conditions and the places of the sources count for more than their values.
  for (const Settings *own : settings.fields())
  {
    for (const auto &[kind, list] : own->boundary.conditions)
      for (const auto &[parts, body] : entries_of(list))
      {
        space += fmt::format("{} {}\n", static_cast<int>(kind), fmt::join(parts, ","));
        if (kind == ConditionKind::robin)
          matrices += expand(split_components(body, 2, "α, g")[0].text);
      }
    for (const Entry &source : split_list(own->equation.point_sources, ";"))
      matrices += expand(source.text.substr(0, source.text.find(':')));
    space += '\n';
    matrices += '\n';
  }
}

Renewal Dependencies::renewal_after(const Dependencies &earlier) const
{
  if (space != earlier.space)
    return Renewal::everything;
  return matrices != earlier.matrices ? Renewal::matrices : Renewal::loads;
}

std::optional<std::string> Dependencies::fixed_key_changed(const Dependencies &earlier) const
{
  std::vector<std::pair<std::string, std::string>> unshared;
  std::set_symmetric_difference(fixed.begin(), fixed.end(), earlier.fixed.begin(),
                                earlier.fixed.end(), std::back_inserter(unshared));
  return unshared.empty() ? std::nullopt : std::optional(unshared[0].first);
}

std::string mesh_dependencies(const Parameters &parameters)
{
  const Expander expand(parameters, {});
  std::string text;
  for (const std::string &key : Parameters::keys())
    if (is_among(key, mesh_keys))
      text += expand(parameters.text(key));
  return text;
}

std::string mesh_stamp(const Parameters &parameters)
{
  const std::string file = parameters.mesh_request().file.text;
  if (file.empty() || !(is_openfoam_case(file) || is_modflow_model(file)))
    return file.empty() ? "" : stamp_of(file);

  // As deep as processor0/constant/polyMesh/points, or a model's folder in a simulation's.
  const int depth = is_openfoam_case(file) ? 3 : 1;
  std::error_code error;
  const fs::path folder =
      fs::is_directory(file, error) ? fs::path(file) : fs::absolute(file, error).parent_path();
  std::set<std::string> stamps;
  for (fs::recursive_directory_iterator
           entry(folder, fs::directory_options::skip_permission_denied, error),
       end;
       !error && entry != end; entry.increment(error))
  {
    if (entry.depth() >= depth)
      entry.disable_recursion_pending();
    if (std::error_code ignored; entry->is_regular_file(ignored))
      stamps.insert(stamp_of(entry->path()));
  }
  return fmt::format("{}", fmt::join(stamps, ""));
}

std::string table_stamps(const Settings &settings)
{
  std::string text;
  for (const Entry &table : settings.equation.tables)
    text += stamp_of(table.text);
  return text;
}

void keep_order_of_conditions(const Model &earlier, Settings &settings)
{
  const auto &sets = earlier.files ? earlier.files->mesh.part_sets : earlier.mesh.part_sets;
  if (std::any_of(sets.begin(), sets.end(), [](const auto &set) { return set.size() > 1; }))
    return;
  const auto &parts = earlier.files ? earlier.files->mesh.parts : earlier.mesh.parts;
  const Settings &old = earlier.settings;
  keep_order(old.boundary, parts, settings.boundary);
  for (std::size_t k = 0; k < std::min(old.species.size(), settings.species.size()); ++k)
    keep_order(old.species[k].boundary, parts, settings.species[k].boundary);
}
} // namespace bmz
