#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/time_event.h>
#include <bmz/equation/coefficients.h>
#include <bmz/problem/boundary.h>
#include <bmz/problem/flow_data.h>
#include <bmz/problem/point_source.h>
#include <bmz/problem/zone.h>

#include <algorithm>
#include <optional>
#include <vector>

namespace bmz
{
class SharedVariables;

/// The data of m u_t − div(D∇u) + a·∇u + cu = f.
struct Problem
{
  CoefficientFields coefficients;
  /// Whether div(au) takes the place of a·∇u.
  bool conservative = false;
  /// An immobile species takes no part in the flow of the others.
  bool is_mobile = true;
  /// Whether the Kinetics add terms to these, or change the coefficients as the solution changes.
  bool is_coupled = false;
  Coordinates coordinates;
  Field source;
  /// The wells, and then the point sources.
  std::vector<PointSource> points;
  std::vector<Zone> zones;
  Field initial_value;
  std::optional<Field> exact_solution;
  Boundary boundary;
  /// K, which is constant in each cell of the coarse mesh. An Operator solves for u/K: see
  /// problem/partition.h.
  Field partition = constant_field(1, "Equation/Partition");
  Resistances resistances;
  /// The mesh's region_indicators().
  std::vector<Variable> regions;
  /// On uncut cells, what brings the mesh's variables to this rank.
  std::shared_ptr<SharedVariables> case_variables;
  /// Boundary/Interfaces, for uncut cells.
  Entry interfaces;
  /// In a problem that only plans the wall layers: the interfaces with a wall reaction.
  std::vector<int> reacting_interfaces;
  FlowData flow;
  /// Darcy's, once a Flow shows it.
  std::optional<Field> head;
  /// Those of the coefficients, the sources and the boundary data, after t = 0 and up to the end
  /// time. Their times rise strictly, but two may differ by round-off only.
  std::vector<TimeEvent> events;

  std::size_t n_wells() const;
  bool reacts_on(const FaceLabel &label) const
  {
    return std::find_first_of(label.parts.begin(), label.parts.end(), reacting_interfaces.begin(),
                              reacting_interfaces.end()) != label.parts.end();
  }
  bool has_partition() const { return partition.constant != 1.0; }
  bool computes_flow() const { return flow.model != FlowModel::given; }
  /// Whether the velocity is the same everywhere, and does not run along a radius.
  bool has_uniform_flow() const;
  /// Whether the flow's divergence may enter the equation, and so concentrate or dilute u.
  bool feels_divergence() const { return (conservative || n_wells() > 0) && !has_uniform_flow(); }
};

/// Compiles an @p expression that is needed to make the mesh. Throws InputError.
Field compile_on_mesh(const Entry &expression, const Settings &settings,
                      const std::vector<Variable> &mesh_variables);

/// Reads the tables and compiles every expression. Throws InputError, which tells the mesh's
/// @p other_groups from misspelt parts. @p notify hears of names that may be misread.
Problem make_problem(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups = {}, const Notify &notify = {});
} // namespace bmz
