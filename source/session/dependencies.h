#pragma once

#include <bmz/simulation/simulation.h>

#include <map>

namespace bmz
{
/// The text of each parameter by its key, with those of the species.
std::map<std::string, std::string> all_texts(const Parameters &parameters);

/// What stands behind the names in expressions, other than constants: a text for each name that
/// changes with it.
using Versions = std::map<std::string, std::string>;

/// For each part of a run, a text that changes with all that the part depends on. A parameter
/// counts with the values of the names in it. One that is not known to touch less touches the
/// space.
struct Dependencies
{
  Dependencies(const Parameters &parameters, const Settings &settings, const Versions &versions);

  /// What has to be made anew after a run with the @p earlier ones.
  Renewal renewal_after(const Dependencies &earlier) const;
  /// A parameter that differs there, and that a run under way cannot change.
  std::optional<std::string> fixed_key_changed(const Dependencies &earlier) const;

  bool operator==(const Dependencies &other) const
  {
    return space == other.space && matrices == other.matrices && loads == other.loads;
  }

  std::string space, matrices, loads;
  std::map<std::string, std::string> fixed;
};

/// The same for the MeshInput and the UserMesh.
std::string mesh_dependencies(const Parameters &parameters);

/// Changes when a file is written that the mesh is read from, or a table.
std::string mesh_stamp(const Parameters &parameters);
std::string table_stamps(const Settings &settings);

/// A list of conditions that is set again moves behind the others. Where no face has two kinds of
/// condition, that means nothing, and so this brings back their order in an @p earlier model.
void keep_order_of_conditions(const Model &earlier, Settings &settings);
} // namespace bmz
