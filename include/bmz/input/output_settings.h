#pragma once

#include <bmz/base/point.h>
#include <bmz/input/entry.h>

#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// Equally spaced samples from one point to another, both included.
struct SampleLine
{
  std::string name;
  Point from{};
  Point to{};
  unsigned n_points = 0;
};

struct OutputSettings
{
  std::string directory;
  bool fields = true;
  /// Pieces per cell side in the field files; above 1 they show the bubbles too.
  unsigned subdivisions = 1;
  bool cell_means = false;
  /// The name under which the result is written into an OpenFOAM case, or none.
  Entry openfoam_field;
  /// Steps between field files; 0 writes the first and the last.
  unsigned interval = 0;
  std::vector<Point> probes;
  std::string probes_place;
  std::vector<SampleLine> lines;
  std::string lines_place;
  /// The names of the boundary parts whose local flux is written.
  std::vector<Entry> walls;
  /// The packages whose wells are reported one by one. Nothing for `auto`.
  std::optional<std::vector<Entry>> wells;
  unsigned error_margin = 0;
};
} // namespace bmz
