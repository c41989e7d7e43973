#pragma once

#include <bmz/measures/snapshot.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// The reference @p points, followed by the quadrature points with which CellValues restores the
/// cell's mean. Tabulate the shape functions at all of them.
std::vector<Point> table_points(const DiscreteProblem &discrete, Shape shape,
                                std::vector<Point> points);

/// The solution in an own cell, as users see it.
///
/// The limiter keeps means within the bounds, but the bubbles can pass them in between.
/// So the value is clamp(u − s b), where b is 1 inside the cell and falls to 0 at its sides, and
/// the number s gives the cell its mean back.
class CellValues
{
public:
  /// The @p table is of the table_points(), and must outlive the object.
  CellValues(const DiscreteProblem &discrete, int cell, const Snapshot &solution,
             const std::vector<Jet> &table);

  /// The value and the reference gradient at point @p q of the table.
  Jet at(std::size_t q) const;

private:
  Jet plateau(std::size_t q) const;
  double find_shift(const DiscreteProblem &discrete, int cell) const;

  const std::vector<Jet> &table;
  const LocalSpace &space;
  double low, high;
  CellVector coefficients{};
  double shift = 0;
};
} // namespace bmz
