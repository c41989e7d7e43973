#pragma once

#include <bmz/input/settings.h>

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// What it takes to read Mesh/File before the other parameters.
struct MeshRequest
{
  /// Its text is empty for a box.
  Entry file;
  /// 0 for `auto`.
  int dim = 0;
  TimeChoice times;
};

/// What the values `auto` need to know of the mesh.
struct MeshFacts
{
  int dim = 2;
  /// Those of its stored flows, if it has any.
  std::vector<double> flow_times;
  /// Whether its cells are taken uncut, as only the method dg can.
  bool is_uncut = false;
  /// Whether it is a MODFLOW model.
  bool is_aquifer = false;
};

/// The text of every parameter, starting from the defaults. A key is "Section/Key", in any letter
/// case and spacing, or "Species A/Section/Key" for one species. Every function throws InputError
/// for bad input.
class Parameters
{
public:
  Parameters();

  /// Reads a .prm file. Input files that it names are found relative to it.
  void read_file(const std::string &path);

  /// Reads @p bytes as if they were the .prm file at @p path.
  void read_text(std::string_view bytes, const std::string &path);

  /// Applies "Section/Key = value", as --set does. An input file is found relative to the working
  /// directory if it exists there, and else relative to the .prm file.
  void set(std::string_view assignment);
  void set(std::string_view key, std::string_view value);

  /// Whether nothing has been set.
  bool empty() const { return n_assignments == 0; }

  MeshRequest mesh_request() const;
  /// Whoever reads the mesh sets these, before settings() is called.
  MeshFacts mesh_facts;

  /// Checks and converts all values. Opens no file.
  Settings settings() const;

  /// The files that have been read, and the mesh and the tables that they name.
  std::vector<std::filesystem::path> input_files() const;

  /// Every key, as "Section/Key", in the order of the manual.
  static std::vector<std::string> keys();

  /// A value as the user wrote it, or its default.
  const std::string &text(std::string_view key) const;

  /// A .prm file with every value and its meaning, for --print-parameters.
  std::string documented_prm() const;

  /// A .prm file that repeats the run from wherever it is stored: it has every value, with `auto`
  /// resolved, and absolute paths to the input files.
  std::string saved_prm() const;

  /// The reference of all parameters, doc/parameters.md.
  static std::string markdown();

  /// A parameter's text, with where and when it was set.
  struct Value
  {
    Entry entry;
    /// Where to look for the input files that it names, in turn.
    std::vector<std::filesystem::path> directories;
    /// Rises with each assignment; 0 for a default.
    unsigned order = 0;
  };

  const Value &value(std::string_view key) const;

private:
  void assign(std::string_view key, std::string_view value, const std::string &location,
              const std::vector<std::filesystem::path> &directories);

  /// Those that hold for a @p species: its own where it has any, and else the common ones.
  Parameters of_species(const std::string &species) const;
  /// Without the species.
  Settings common_settings() const;
  std::vector<Settings> species_settings(const Settings &common) const;
  /// The species' subsections of a .prm file.
  std::string species_prm() const;

  std::vector<Value> values; ///< In the order of keys().
  /// By the species' name as it was written, and by the index in `values`.
  std::map<std::pair<std::string, std::size_t>, Value> own_values;
  std::filesystem::path prm_directory;
  std::set<std::filesystem::path> prm_files;
  unsigned n_assignments = 0;
};
} // namespace bmz
