#pragma once

#include <bmz/base/field.h>
#include <bmz/input/expression.h>

#include <functional>
#include <string>
#include <vector>

namespace bmz
{
/// The mesh's regions, by name and by number.
class Regions
{
public:
  /// Takes the indicators "region:NAME" from the mesh's variables.
  explicit Regions(const std::vector<Variable> &mesh_variables);

  /// Adds each indicator to @p scope under the region's name, if that means nothing there yet.
  void add_indicators(Scope &scope) const;

  /// That of the region that a @p label in an @p entry names, or 1 for `all`. Throws InputError.
  Field indicator(const std::string &label, const Entry &entry) const;

  /// Compiles the components of an expression.
  using Compiler = std::function<std::vector<Field>(const Entry &)>;

  /// Compiles an expression, or a list such as "steel: 1; water: 1e-6; all: 0". Where regions
  /// overlap the later entry wins, and `all` covers what no other entry does.
  std::vector<Field> compile(const Entry &entry, int dim, const Compiler &compiler) const;

private:
  std::vector<std::string> names;
  std::vector<Field> indicators;
};
} // namespace bmz
