#pragma once

#include <bmz/flow/cell_velocity.h>

namespace bmz
{
/// A coarse side and the fine ones behind it. The outflow there is one polynomial on the coarse
/// side, of which each fine side takes its part. So the cells agree on it at every point.
struct Junction
{
  struct Member
  {
    int cell = 0, side = 0;
    /// Row k gives its mode k from the coarse side's modes.
    std::array<std::array<double, most_side_vertices>, most_side_vertices> modes{};
    /// Its outflow if 1 leaves the coarse side evenly: 1 for that, and negative for the others.
    double fraction = 1;
  };
  /// The coarse side comes first.
  std::vector<Member> members;
};

/// Those with an own cell among their members.
std::vector<Junction> find_junctions(const LocalMesh &mesh);

/// Gives all members the polynomial that fits their outflows best, each counted with its one of the
/// @p weights.
void agree_on_junction(const Junction &junction, const std::vector<double> &weights,
                       Velocity &velocity);
} // namespace bmz
