#pragma once

#include <bmz/input/adaptivity_settings.h>
#include <bmz/input/boundary_settings.h>
#include <bmz/input/equation_settings.h>
#include <bmz/input/flow_settings.h>
#include <bmz/input/mesh_settings.h>
#include <bmz/input/method_settings.h>
#include <bmz/input/output_settings.h>
#include <bmz/input/time_settings.h>

#include <string>
#include <utility>
#include <vector>

namespace bmz
{
/// Everything that a parameter file says, checked and typed. Expressions stay text.
struct Settings
{
  int dim = 2;
  std::vector<std::pair<std::string, double>> constants;
  MeshSettings mesh;
  EquationSettings equation;
  FlowSettings flow;
  BoundarySettings boundary;
  MethodSettings method;
  TimeSettings time;
  AdaptivitySettings adaptivity;
  OutputSettings output;
  /// The settings of each of Species, or none for the single field. Each has its name.
  std::vector<Settings> species;
  Entry name;

  std::vector<std::string> species_names() const
  {
    std::vector<std::string> names;
    for (const Settings &own : species)
      names.push_back(own.name.text);
    return names;
  }
  /// Those of the species, or these.
  std::vector<const Settings *> fields() const
  {
    std::vector<const Settings *> all;
    for (const Settings &own : species)
      all.push_back(&own);
    return all.empty() ? std::vector{this} : all;
  }

  bool has_wall_layers() const
  {
    return mesh.wall_layers.value_or(method.name == Method::bmz || method.name == Method::dg);
  }
};
} // namespace bmz
