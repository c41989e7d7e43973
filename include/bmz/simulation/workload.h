#pragma once

#include <bmz/simulation/model.h>

#include <vector>

namespace bmz
{
/// The relative work of the cells in each cell of the coarse mesh, on a study's @p level, or
/// nothing where it is even. It is not on a mesh from a file, whose cells each zoom to their own
/// depth.
std::vector<int> estimate_work(const Model &model, unsigned level);
} // namespace bmz
