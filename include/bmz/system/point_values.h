#pragma once

#include <bmz/bubbles/level_values.h>
#include <bmz/space/locate.h>
#include <bmz/system/cell_bubbles.h>

#include <functional>
#include <optional>
#include <vector>

namespace bmz
{
/// A method's local functions at points of the reference cell, bubbles included.
class Tabulator
{
public:
  Tabulator(const DiscreteProblem &discrete, bool steady);

  /// Gives the reference points for a position in the list of cells.
  using Points = std::function<const std::vector<Point> &(std::size_t)>;
  /// Receives a position in the list of cells, and function i at point q at [q size + i].
  using Visitor = std::function<void(std::size_t, const std::vector<Jet> &)>;

  /// Tabulates own @p cells, with their bubbles for the coefficients at @p time.
  void tabulate(const std::vector<int> &cells, double time, const Points &points,
                const Visitor &visit);

  /// Tabulates the same points, by shape, on every own cell. Here @p visit receives the cell.
  /// The classes' tables are added to @p kept if that is empty, and taken from it if it is not.
  /// The cells that are marked as @p left_out are not visited.
  void tabulate_all(double time, const ByShape<std::vector<Point>> &points, const Visitor &visit,
                    std::vector<std::vector<Jet>> *kept = nullptr,
                    const std::vector<bool> &left_out = {});

  /// How far a point stays from the lines of the first submeshes, as a fraction of a subcell.
  double clearance(Shape shape, Point point);

private:
  const DiscreteProblem &discrete;
  Zoom zoom;
};

/// The function with the given @p coefficients at point @p q of a table.
Jet combine(const std::vector<Jet> &table, std::size_t q, const CellVector &coefficients, int size);
} // namespace bmz
