#pragma once

#include <bmz/problem/boundary.h>

namespace bmz
{
/// A list of resistances by interface, for a species or for the water.
class Resistances
{
public:
  Resistances() = default;
  /// Throws InputError.
  Resistances(const Entry &list, const Boundary &boundary, const Scope &scope);

  bool empty() const { return fields.empty(); }
  /// That of a face whose two banks lie in these parts, or null. A closed wall has an infinite
  /// constant. The field throws InputError where it is negative.
  const Field *between(const std::vector<int> &first, const std::vector<int> &second) const;

private:
  std::vector<Field> fields;
  /// For each part, the last entry that names it, or -1.
  std::vector<int> of_parts;
};

inline bool is_closed_wall(const Field *resistance)
{
  return resistance != nullptr && resistance->constant == HUGE_VAL;
}
} // namespace bmz
