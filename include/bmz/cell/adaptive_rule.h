#pragma once

#include <bmz/base/enclosure.h>
#include <bmz/cell/shape.h>

#include <vector>

namespace bmz
{
/// A cell of the mesh, or one of its sides or ridges.
struct Region
{
  const ReferenceCell &cell;
  /// The positions of all the cell's vertices.
  std::array<Point, most_vertices> positions;
  /// The region's vertices among the cell's.
  std::vector<int> vertices;
  /// The cell of the coarse mesh that holds it.
  std::uint32_t origin;
};

/// A point of a quadrature rule, with the real measure that it stands for and a field's value.
struct WeightedValue
{
  Point reference, position;
  double weight, value;
};

/// Encloses a @p field in the region, without its outline, where data may well jump.
Enclosure enclose(const Field &field, const Region &region, double time);

/// Whether Gauss's rule with one point per vertex gets the mean of a field with this enclosure.
bool is_resolved(const Enclosure &enclosure);

/// A rule that finds the jumps and the peaks of a @p field, wherever they lie in the @p region. It
/// halves the box with the greatest error until the sum of the errors is about a thousandth of the
/// integral of |field − its mean|. It depends on nothing but its arguments.
std::vector<WeightedValue> adaptive_rule(const Field &field, const Region &region, double time);
} // namespace bmz
