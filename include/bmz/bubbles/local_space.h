#pragma once

#include <bmz/bubbles/level.h>
#include <bmz/input/method_settings.h>

#include <vector>

namespace bmz
{
struct CellMatrices;

/// The functions of an Element that a method uses: the skeleton ones, which neighbours share, and
/// then the interior ones, which are condensed.
struct LocalSpace
{
  LocalSpace(Shape shape, const MethodSettings &method);

  const Element &element;
  int n_skeleton;
  int n_interior;
  int size;
  /// Whether the test functions are SUPG's, v + τ a·∇v.
  bool upwind;

  bool is_whole() const { return size == element.n_functions; }

  /// The method's functions in terms of the element's, one row each. Plain RFB's only bubble
  /// depends on the @p level, which methods without bubbles do not have.
  std::vector<double> basis(const Level *level) const;

  /// Takes the integrals of @p all the element's functions to those of the method's.
  void restrict_to_basis(const Level &level, const CellMatrices &all,
                         const CellMatrices &result) const;

  /// The method's functions that do not vanish on a side are the first ones of the element's.
  int n_per_side() const
  {
    return n_skeleton > element.n_vertices ? element.n_per_side : element.cell.n_side_vertices();
  }
};
} // namespace bmz
