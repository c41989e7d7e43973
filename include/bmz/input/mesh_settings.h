#pragma once

#include <bmz/base/coordinates.h>
#include <bmz/input/entry.h>

#include <array>
#include <optional>
#include <vector>

namespace bmz
{
/// A boundary part that refinement keeps on a circle.
struct Circle
{
  Entry part;
  Point center{};
  double radius = 0;
};

/// A variable with a value for each cell of a MODFLOW model.
struct ModelArray
{
  Entry name;
  /// Numbers, or paths that are ready to open.
  std::vector<std::string> sources;
};

struct MeshSettings
{
  enum class Domain
  {
    box,
    l_shape,
    file
  };
  Domain domain = Domain::box;
  Point lower{};
  Point upper{};
  std::array<unsigned, 3> cells{};
  /// The last cell over the first, along each axis.
  Point grading{1, 1, 1};
  /// Where a box's cells must end, rising along each axis.
  std::array<std::vector<double>, 3> breaks;
  Entry regions;
  /// Whether a box is cut into triangles or tetrahedra.
  bool simplices = false;
  Entry file; ///< The text is the path, ready to open.
  Entry active;
  std::vector<ModelArray> arrays;
  unsigned refinements = 0;
  unsigned levels = 1;
  std::vector<Circle> circles;
  Coordinates coordinates;
  std::string coordinates_place;
  /// Nothing for `auto`.
  std::optional<bool> wall_layers;

  /// Whether a box's cells are all alike.
  bool is_even() const
  {
    return grading == Point{1, 1, 1} && regions.text.empty() && breaks[0].empty() &&
           breaks[1].empty() && breaks[2].empty();
  }
};
} // namespace bmz
