#pragma once

#include "shifts.h"

namespace bmz::layers
{
/// The surfaces along which points must slide.
class Guides
{
public:
  Guides(const CaseGeometry &geometry, const Links &links, const Walls &walls,
         const Borders &borders);

  /// The orthonormal directions in which a @p point cannot move.
  const std::vector<Point> &blocked(const int point) const { return normals[point]; }
  /// The part of a @p shift that a @p point can follow.
  Point allowed(int point, Point shift) const;

  /// Gives the twins on a cyclic pair the shorter of their @p shifts.
  void match_twins(std::vector<Point> &shifts) const;

private:
  using Frame = std::array<Point, 3>;
  struct Twins
  {
    std::array<int, 2> points;
    /// The same three directions as each of them has them.
    std::array<Frame, 2> frames;
  };

  void add(int point, const Point &normal);
  void add_twins(const FaceTopology &mesh, int face);

  std::vector<std::vector<Point>> normals;
  std::vector<Twins> twins;
};
} // namespace bmz::layers
