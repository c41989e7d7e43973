#include <bmz/base/limits.h>
#include <bmz/error.h>
#include <bmz/input/declarations.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/parameters.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A value without the quotes around it, unless those may hold a name together.
std::string bare_value(const std::string &text, const Declaration::Kind kind)
{
  if (kind == Declaration::Kind::path)
    return std::string(trim(text));
  const std::string plain = plain_text(text);
  const std::string bare(trim(unquote(plain)));
  const bool holds_together = kind == Declaration::Kind::parts && bare != trim(plain) &&
                              bare.find('"') == std::string::npos && split(bare, ",;").size() > 1;
  return holds_together ? '"' + bare + '"' : bare;
}
} // namespace

Parameters::Parameters()
{
  for (const Declaration &declaration : declarations())
    values.push_back({{std::string(declaration.default_value), declaration.key()}, {}, 0});
}

void Parameters::read_file(const std::string &path)
{
  read_text(bmz::read_file(path, "", limits::parameter_file_bytes), path);
}

void Parameters::read_text(std::string_view bytes, const std::string &path)
{
  parse_prm(bytes, path, section_names(),
            [&](const Assignment &line)
            {
              assign(line.key, line.value, line.location, {line.file.parent_path()});
              prm_files.insert(line.file);
            });
  prm_files.insert(path);
  prm_directory = std::filesystem::path(path).parent_path();
}

void Parameters::set(std::string_view assignment)
{
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos)
    throw InputError("--set: expected 'Section/Key = value', but found " + in_quotes(assignment) +
                     ".");
  assign(trim(assignment.substr(0, equals)), assignment.substr(equals + 1), "--set",
         {"", prm_directory});
}

void Parameters::set(std::string_view key, std::string_view value)
{
  assign(key, value, "set", {"", prm_directory});
}

void Parameters::assign(std::string_view key, std::string_view value, const std::string &location,
                        const std::vector<std::filesystem::path> &directories)
{
  const std::size_t slash = key.find('/');
  const std::optional<std::string> species =
      slash == std::string_view::npos ? std::nullopt : species_of_section(key.substr(0, slash));
  const std::size_t index = find_declaration(species ? key.substr(slash + 1) : key, location);
  const Declaration &declaration = declarations()[index];
  const std::string place =
      location + ": " + (species ? "Species " + *species + "/" : "") + declaration.key();

  // Whatever is accepted here has to fit on a line of the saved parameters.
  std::string text = to_utf8(value, place);
  std::replace(text.begin(), text.end(), '\n', ' ');
  (species ? own_values[{*species, index}] : values[index]) =
      Value{{bare_value(text, declaration.kind), place}, directories, ++n_assignments};
}

std::vector<std::filesystem::path> Parameters::input_files() const
{
  const Settings checked = settings();
  std::vector<std::filesystem::path> files(prm_files.begin(), prm_files.end());
  files.emplace_back(checked.mesh.file.text);
  for (const Entry &table : checked.equation.tables)
    files.emplace_back(table.text);
  for (const ModelArray &array : checked.mesh.arrays)
    files.insert(files.end(), array.sources.begin(), array.sources.end());
  return files;
}

std::vector<std::string> Parameters::keys()
{
  std::vector<std::string> result;
  for (const Declaration &declaration : declarations())
    result.push_back(declaration.key());
  return result;
}

const Parameters::Value &Parameters::value(std::string_view key) const
{
  return values[find_declaration(key, "Parameters")];
}

const std::string &Parameters::text(std::string_view key) const
{
  return value(key).entry.text;
}
} // namespace bmz
