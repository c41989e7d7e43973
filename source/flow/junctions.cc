#include <bmz/base/dense.h>
#include <bmz/base/sum_of.h>
#include <bmz/flow/flow_mesh.h>

#include <algorithm>
#include <bitset>
#include <cmath>

namespace bmz
{
namespace
{
int n_bits(const unsigned bits)
{
  return static_cast<int>(std::bitset<most_side_vertices>(bits).count());
}

double mode_at_corner(const int mode, const int corner)
{
  return n_bits(mode & ~corner) % 2 == 0 ? 1 : -1;
}

/// The member for one of @p n_fine sides behind a coarse one, whose even outflow has the modes
/// @p even.
Junction::Member fine_member(const HangingSide &side, const int n_modes, const int n_fine,
                             const double *even)
{
  Junction::Member member{side.other, side.other_side};
  for (int corner = 0; corner < n_modes; ++corner)
    for (int master = 0; master < n_modes; ++master)
      for (int k = 0; (side.corners[corner] >> master & 1) != 0 && k < n_modes; ++k)
        for (int l = 0; l < n_modes; ++l)
          member.modes[k][l] -= mode_at_corner(k, corner) * mode_at_corner(l, master) /
                                (n_bits(side.corners[corner]) * n_modes * n_fine);
  member.fraction = sum_of(0, n_modes, [&](const int l) { return member.modes[0][l] * even[l]; });
  return member;
}
} // namespace

std::vector<Junction> find_junctions(const LocalMesh &mesh)
{
  const int n_modes = side_modes(mesh.dim);
  std::vector<Junction> junctions;
  for (const HangingSide &first : mesh.hanging_sides)
  {
    const HangingSides behind = mesh.hanging_behind(first.cell, first.side);
    if (first.is_fine || &first != behind.begin() ||
        std::none_of(behind.begin(), behind.end(),
                     [&](const HangingSide &side)
                     { return std::min(side.cell, side.other) < mesh.n_owned; }))
      continue;
    Junction::Member coarse{first.cell, first.side};
    for (int k = 0; k < n_modes; ++k)
      coarse.modes[k][k] = 1;
    std::array<double, most_side_vertices> even{};
    add_evenly(mesh, first.cell, first.side, 1, even.data());
    Junction &junction = junctions.emplace_back(Junction{{coarse}});
    for (const HangingSide &side : behind)
      junction.members.push_back(
          fine_member(side, n_modes, static_cast<int>(behind.end() - behind.begin()), even.data()));
  }
  return junctions;
}

void agree_on_junction(const Junction &junction, const std::vector<double> &weights,
                       Velocity &velocity)
{
  const int n = velocity.n_modes;
  std::array<double, std::size_t{most_side_vertices} * (most_side_vertices + 1)> rows{};
  for (std::size_t m = 0; m < weights.size(); ++m)
    for (int k = 0; k < n; ++k)
    {
      // The mean square of the speed: a mode's is a third for each coordinate in it.
      const Junction::Member &member = junction.members[m];
      const double weight = weights[m] / std::pow(3, n_bits(k)) / std::pow(member.modes[0][0], 2);
      for (int i = 0; i < n; ++i)
        for (int j = 0; j <= n; ++j)
          rows[i * (n + 1) + j] +=
              weight * member.modes[k][i] *
              (j < n ? member.modes[k][j] : velocity.of(member.cell, member.side)[k]);
    }
  solve_in_place(rows.data(), n, n + 1);
  for (const Junction::Member &member : junction.members)
    for (int k = 0; k < n; ++k)
      velocity.of(member.cell, member.side)[k] =
          sum_of(0, n, [&](const int l) { return member.modes[k][l] * rows[l * (n + 1) + n]; });
}
} // namespace bmz
