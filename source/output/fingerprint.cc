#include <bmz/base/bytes.h>
#include <bmz/base/limits.h>
#include <bmz/input/input_file.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/output/fingerprint.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <set>
#include <utility>

namespace bmz
{
namespace
{
std::string without_spaces(std::string text)
{
  text.erase(std::remove_if(text.begin(), text.end(),
                            [](const unsigned char c) { return std::isspace(c) != 0; }),
             text.end());
  return text;
}

/// Adds the names in an expression to @p names, in lower case.
void collect_names(const std::string &expression, std::set<std::string> &names)
{
  std::string name;
  for (const char c : lower_case(expression) + ' ')
    if (is_identifier(name.substr(0, 1) + c))
      name += c;
    else
      names.insert(std::exchange(name, {}));
}

std::map<std::string, std::string> expressions(const Settings &settings)
{
  const EquationSettings &equation = settings.equation;
  std::string conditions;
  for (const auto &[kind, entry] : settings.boundary.conditions)
    if (!entry.text.empty())
      conditions += fmt::format("{}|{}|", static_cast<int>(kind), entry.text);
  return {{"Equation/Diffusion", equation.diffusion.text},
          {"Equation/Velocity", equation.velocity.text},
          {"Equation/Reaction", equation.reaction.text},
          {"Equation/Source", equation.source.text},
          {"Equation/Initial value", equation.initial_value.text},
          {"Boundary/Parts", settings.boundary.parts.text},
          {"the boundary conditions", conditions}};
}
} // namespace

Fingerprint fingerprint(const Settings &settings, const std::uint64_t mesh_checksum)
{
  Fingerprint parts;
  const auto add = [&](const std::string &name, const auto &value)
  {
    if (const std::string text = fmt::to_string(value); !text.empty())
      parts[name] = crc(text, parts[name]);
  };

  std::set<std::string> names;
  for (const auto &[key, text] : expressions(settings))
  {
    add(key, without_spaces(text));
    collect_names(text, names);
  }
  // A constant may serve only the end time, or a probe.
  for (const auto &[name, value] : settings.constants)
    if (names.count(lower_case(name)) != 0)
      add("the constant " + name, value);
  for (const Entry &table : settings.equation.tables)
    add("the tables", crc(read_file(table.text, table.place, limits::table_file_bytes)));

  add("Dimension", settings.dim);
  add("the mesh", mesh_checksum);
  for (const Circle &circle : settings.mesh.circles)
    add("Mesh/Circles",
        fmt::format("{} {} {};", circle.part.text, fmt::join(circle.center, " "), circle.radius));
  add("Mesh/Levels", settings.mesh.levels);

  const MethodSettings &method = settings.method;
  add("Method/Name", static_cast<int>(method.name));
  add("Method/Zoom factor", method.zoom_factor);
  add("Method/Patches", static_cast<int>(method.patches));
  add("Method/Bubbles per edge", method.bubbles_per_edge);
  add("Method/Bounds", fmt::format("{} {}", method.low, method.high));
  add("the sharing of levels", method.share_levels);

  add("Time/Step", settings.time.step);
  add("Time/Scheme", static_cast<int>(settings.time.scheme));
  // The levels of a study must all end at one time.
  if (settings.mesh.levels > 1)
    add("Time/End time", settings.time.end_time);
  return parts;
}

std::optional<std::string> difference(const Fingerprint &a, const Fingerprint &b)
{
  std::vector<std::pair<std::string, std::uint32_t>> unshared;
  std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(),
                                std::back_inserter(unshared));
  if (unshared.empty())
    return std::nullopt;
  return unshared.front().first;
}
} // namespace bmz
