#pragma once

#include <bmz/input/settings.h>

#include <optional>
#include <string>
#include <vector>

namespace bmz
{
std::vector<Point> sample_points(const SampleLine &line);

/// The table of a line's samples, with `nan` outside the mesh. The @p values of the first field are
/// u, and each of the @p species has its own column behind that.
std::string line_table(const SampleLine &line, int dim, const std::vector<std::string> &species,
                       const std::vector<std::vector<std::optional<double>>> &values);
} // namespace bmz
