#pragma once

#include <bmz/input/expression.h>

#include <map>
#include <memory>

namespace bmz
{
/// An expression on the boundary, which may use the outward normal nx, ny, nz. It is compiled for
/// each normal that it meets, with that as a constant. A name that the scope has keeps its meaning.
class FacingField
{
public:
  /// Throws InputError.
  FacingField(const Entry &expression, const Scope &scope);

  bool uses_normal() const { return own_scope != nullptr; }

  /// Says what the field varies in. If it uses the normal, it cannot be evaluated.
  const Field &any() const { return general; }

  /// The field on a face with this unit @p normal. The first call for it may throw InputError.
  const Field &facing(const Point &normal) const;

private:
  Entry expression;
  Field general;
  std::shared_ptr<const Scope> own_scope;
  mutable std::map<Point, Field> by_normal;
};
} // namespace bmz
