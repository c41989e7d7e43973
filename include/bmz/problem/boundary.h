#pragma once

#include <bmz/input/expression.h>
#include <bmz/input/settings.h>
#include <bmz/mesh/parts.h>
#include <bmz/problem/condition.h>

#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// What holds on one boundary face.
struct FaceLabel
{
  std::vector<int> parts; ///< Indices into Boundary::part_names().
  int condition = 0;      ///< An index into Boundary::conditions().
};

/// The boundary's parts and their conditions.
class Boundary
{
public:
  Boundary() = default;

  /// Compiles the parts and the conditions. Throws InputError.
  Boundary(const BoundarySettings &settings, const std::vector<PartName> &mesh_parts,
           std::vector<std::string> other_groups, const Scope &scope);

  /// The mesh's parts, then those from `Parts`.
  std::vector<std::string> part_names() const { return names_of(parts); }

  /// The parts that a @p label in a @p list stands for. Throws InputError if there are none, unless
  /// the label is `all`.
  std::vector<int> parts_called(const std::string &label, const Entry &list) const;

  /// The same for the interfaces.
  std::vector<int> interfaces_called(const std::string &label, const Entry &list) const;
  /// The same for the parts that can take a condition.
  std::vector<int> outer_parts_called(const std::string &label, const Entry &list) const;
  PartName::Kind kind_of(const int part) const { return parts[part].kind; }
  bool has_interfaces() const { return condition_of_walls != no_condition; }

  /// Where two conditions meet, the one with the higher index wins.
  const std::vector<Condition> &conditions() const { return entries; }
  /// The one that a @p label names, for a face with this unit @p normal.
  const Condition &condition(const FaceLabel &label, const Point &normal) const
  {
    const Condition &general = entries[label.condition];
    return general.uses_normal ? written[label.condition].facing(normal) : general;
  }
  bool has(ConditionKind kind) const;
  bool is_dirichlet(const FaceLabel &label) const
  {
    return entries[label.condition].kind == ConditionKind::dirichlet;
  }

  /// The parts of a face that lies in the mesh's parts @p mesh_parts.
  std::vector<int> parts_of(const std::vector<int> &mesh_parts, const Point &center,
                            std::uint32_t origin, const Point &normal) const;

  /// The conditions in `Parts`, for a face with this unit @p normal.
  std::vector<const Field *> part_conditions(const Point &normal) const;

  /// The sides of `Periodic`: the two of the first pair, the two of the second, and so on.
  const std::vector<std::string> &periodic_names() const { return periodic_sides; }
  const std::string &periodic_place() const { return periodic_entry.place; }
  /// Which of those sides holds a face that lies in the @p face_parts.
  std::optional<int> periodic_side(const std::vector<int> &face_parts) const;

  /// Labels a face that lies in the mesh's parts @p mesh_parts.
  /// Throws InputError if no condition covers it.
  FaceLabel label(const std::vector<int> &mesh_parts, const Point &center, std::uint32_t origin,
                  const Point &normal) const;

  /// The condition that lets nothing through, as on an axis or a plane of symmetry.
  int closed_condition() const { return condition_of_closed; }
  /// Adds that one, unless it is there.
  void add_closed();
  /// That of an interface which is a closed wall. The other one tells the wall layers that the bank
  /// of a contact holds u, and enters no equation.
  int wall_condition() const { return condition_of_walls; }
  int contact_condition() const { return has_interfaces() ? condition_of_walls + 1 : no_condition; }
  bool is_inside(const FaceLabel &label) const
  {
    return has_interfaces() &&
           (label.condition == wall_condition() || label.condition == contact_condition());
  }
  /// Makes the conditions those of u over a @p partition.
  void divide_by(const Field &partition);
  /// The condition of the last entry that names a @p part, or null.
  const Condition *named_condition(int part) const;
  /// That of `all`, or null.
  const Condition *condition_of_rest() const
  {
    return condition_of_all == no_condition ? nullptr : &entries[condition_of_all];
  }

  /// Throws InputError if a part from `Parts` got no face. Takes the faces of each part.
  void check_parts(const std::vector<double> &n_faces) const;

private:
  /// One entry of `Parts`.
  struct Selector
  {
    int part;
    FacingField condition;
  };

  void add_parts(const Entry &list, const Scope &scope);
  void add_conditions(ConditionKind kind, const Entry &list, const Scope &scope);
  void add_periodic_sides();
  void add_interface_conditions();

  [[noreturn]] void refuse_label(const Entry &list, const std::string &label) const;

  static constexpr int no_condition = -1;

  int dim = 2;
  std::vector<PartName> parts;
  std::vector<std::string> other_groups;
  std::vector<Selector> selectors;
  std::vector<FacingCondition> written;
  std::vector<Condition> entries;
  /// For each part, the last entry that names it.
  std::vector<int> condition_of_part;
  int condition_of_all = no_condition, condition_of_closed = no_condition;
  int condition_of_walls = no_condition;
  bool has_closed_walls = false;
  Entry periodic_entry;
  std::vector<std::string> periodic_sides;
  /// For each part, its index in periodic_sides.
  std::vector<std::optional<int>> side_of_part;
};
} // namespace bmz
