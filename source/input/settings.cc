#include <bmz/input/declarations.h>
#include <bmz/input/input_file.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

namespace bmz
{
double Input::number() const
{
  return evaluate_constant(entry, constants);
}

unsigned Input::whole_number(std::uint64_t least, std::uint64_t most) const
{
  return read_whole_number(entry, constants, least, most);
}

bool Input::is_auto() const
{
  return same_name(entry.text, "auto");
}

Entry Input::input_file(std::string_view name) const
{
  return {locate_file(unquote(name), directories), entry.place};
}

void Input::refuse_unless_2d(bool is_used, std::string_view feature) const
{
  if (is_used && dim != 2)
    refuse(entry, fmt::format("{}D does not offer {}.", dim, feature));
}

Input Input::other(std::string_view key) const
{
  return {parameters.value(key), parameters, constants, dim};
}

Settings Parameters::settings() const
{
  Settings settings = common_settings();
  settings.species = species_settings(settings);
  return settings;
}

Settings Parameters::common_settings() const
{
  // Every number may use the constants, even the dimension, which stands before them.
  const Scope constants = read_constants(value("Constants").entry);
  Settings settings;
  for (const Declaration *declaration : in_written_order(*this))
    declaration->read({value(declaration->key()), *this, constants, settings.dim}, settings);
  return settings;
}

MeshRequest Parameters::mesh_request() const
{
  const Scope constants = read_constants(value("Constants").entry);
  Settings settings;
  for (const char *key : {"Dimension", "Mesh/Shape", "Mesh/File", "Flow/Times"})
    declarations()[find_declaration(key, "")].read({value(key), *this, constants, settings.dim},
                                                   settings);
  return {settings.mesh.file, same_name(text("Dimension"), "auto") ? 0 : settings.dim,
          settings.flow.times};
}
} // namespace bmz
