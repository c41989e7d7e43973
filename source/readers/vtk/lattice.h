#pragma once

#include "dataset.h"

namespace bmz::vtk
{
/// A structured dataset, whose points are numbered along x first.
struct Lattice
{
  std::array<std::size_t, 3> sizes{};
  /// The coordinates along each axis, or none where they are evenly spaced.
  std::array<std::vector<double>, 3> ticks;
  bool single = false;
  Point origin{}, spacing{1, 1, 1};
};

/// Gives @p data the lattice's cells, and its points unless it has its own. Throws InputError.
void fill(const Lattice &lattice, Dataset &data, Allowance &allowance, const std::string &place);
} // namespace bmz::vtk
