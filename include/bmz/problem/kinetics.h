#pragma once

#include <bmz/input/formula.h>
#include <bmz/problem/boundary.h>

#include <memory>

namespace bmz
{
/// A term of the species' equations that is a function of their values at a point. Its formula's
/// arguments are the species, and then the outward normal.
struct Process
{
  enum class Kind
  {
    reaction,
    /// A Source, a Reaction or a flux condition that names a species.
    source,
    /// The formula is what a unit of volume holds.
    storage
  };
  /// What a unit of the rate adds to a species.
  struct Yield
  {
    int species;
    double amount;
  };

  Kind kind = Kind::reaction;
  Formula rate;
  std::vector<Yield> yields;
  /// A reaction's equation, and the parameter that it comes from.
  Entry name;

  /// It acts on the faces of these parts, on those that no wall reaction names, or on those where
  /// its species has this condition. Otherwise it acts in the cells.
  std::vector<int> parts{};
  bool on_other_faces = false;
  std::optional<int> condition{};

  /// Whether a loop of reactions through this one makes more of a reactant than it takes.
  bool is_autocatalytic = false;

  bool is_on_walls() const { return !parts.empty() || on_other_faces || condition; }
  double yield(int species) const;
};

/// The species as the coefficients see them, which is as they were in the last iteration.
struct LaggedSpecies
{
  /// Whoever iterates sets this. Until then, and outside its mesh, the initial values stand in.
  std::function<void(int species, const Samples &, double *)> read;
  std::vector<Field> initial_values;
  /// Rises whenever the values change.
  double version = 0;
};

/// All that ties the species together, or makes one nonlinear. It knows no mesh.
struct Kinetics
{
  std::vector<std::string> names;
  std::vector<Process> processes;
  /// For each species, those that its diffusion or its given boundary values depend on.
  std::vector<std::vector<int>> lagged;
  std::shared_ptr<LaggedSpecies> lagged_values;

  int n_species() const { return static_cast<int>(names.size()); }
  int n_arguments() const { return n_species() + 3; }
  /// Those in the cells, and then those on the walls.
  std::vector<const Process *> reactions() const;
  /// Whether any process adds to a @p species, or its operator depends on any.
  bool touches(int species) const;
  /// The most of a @p product that a reaction could make from species of these @p sizes.
  double possible_yield(int product, const std::vector<double> &sizes) const;

  /// The species that depend on each other, directly or not. No group depends on a later one.
  std::vector<std::vector<int>> groups() const;
};

/// A @p scope with nx, ny and nz, for a process on a wall.
Scope with_normal(Scope scope, const Kinetics &kinetics);

/// Reads Equation/Reactions, and Boundary/Wall reactions for this @p boundary. The first variables
/// of the @p scope are the species of the @p kinetics. Throws InputError.
void add_reactions(const Settings &settings, const Boundary &boundary, const Scope &scope,
                   Kinetics &kinetics);
} // namespace bmz
