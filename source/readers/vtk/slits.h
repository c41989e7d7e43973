#pragma once

#include "footprint.h"

#include <functional>

namespace bmz::vtk
{
/// Calls its argument with the polygons of a flat mesh, or with the faces of each solid in turn.
using ForEachList = std::function<void(const std::function<void(const Lists &)> &)>;

/// Finds the sides of cells that face each other on doubled points, for Footprint::slits, and makes
/// those points their own @p representatives. There are none in a file that consists of equal
/// blocks with points of their own, as deal.II writes its cells.
void keep_slits(const ForEachList &for_each_list, std::vector<int> &representatives,
                Footprint &footprint);
} // namespace bmz::vtk
