#pragma once

#include <bmz/outcome/wall.h>

#include <string>
#include <vector>

namespace bmz
{
/// The text of wall-PART.csv.
std::string wall_table(const std::vector<WallFace> &faces, int dim);
} // namespace bmz
