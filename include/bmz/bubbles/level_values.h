#pragma once

#include <bmz/bubbles/level.h>
#include <bmz/bubbles/polynomial_bubbles.h>
#include <bmz/bubbles/submesh.h>

#include <map>
#include <vector>

namespace bmz
{
/// The values of a level's functions, through all finer levels. Most cells are asked for the same
/// points, so this remembers all that no coefficient enters.
class LevelValues
{
public:
  /// Every local function at a point of the reference cell. The levels must have their lifts.
  std::vector<Jet> operator()(const Element &element, const Level &level, const Point &point);

private:
  /// What is the same for every level at one point.
  struct Place
  {
    Point point;
    /// The functions of each Ending. Those of the linear one are the vertex functions, and zeros.
    std::array<std::vector<Jet>, 3> endings{};
    /// For each submesh, the subcell that holds the point, and the place within that.
    std::map<const Submesh *, std::pair<int, std::unique_ptr<Place>>> finer{};

    const std::vector<Jet> &functions(const Element &e, Ending ending);
  };

  static void evaluate(const Element &e, const Level &level, Place &place, int kind, Jet *jets);

  std::map<std::pair<const Element *, Point>, Place> places;
};
} // namespace bmz
