#pragma once

#include <bmz/outcome/wall.h>

#include <string>
#include <vector>

namespace bmz
{
/// The text of wall-PART.csv, from the @p faces of each field. Each of the @p species has its own
/// columns behind those of the first.
std::string wall_table(const std::vector<std::vector<WallFace>> &faces, int dim,
                       const std::vector<std::string> &species);
} // namespace bmz
