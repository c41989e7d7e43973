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

/// That of outline-PART.csv, which has the corners of those faces in 3D.
std::string outline_table(const std::vector<WallFace> &faces);
} // namespace bmz
