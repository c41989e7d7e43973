#include <bmz/transport/walls.h>

#include <algorithm>

namespace bmz
{
void set_outline(std::vector<Point> points, WallFace &face)
{
  // A corner that cuts off less than this fraction of the face is none.
  constexpr double least_corner = 1e-3;
  if (points.size() < 3)
    return;
  const auto arm = [&](const Point &p) { return difference(p, face.center); };
  const Point first = arm(points[0]);
  Point normal{};
  for (const Point &p : points)
    if (length(cross(first, arm(p))) > length(normal))
      normal = cross(first, arm(p));
  normal = scaled(normal, 1 / length(normal));
  const auto angle = [&](const Point &p)
  { return std::atan2(dot(cross(first, arm(p)), normal), dot(first, arm(p))); };
  std::sort(points.begin(), points.end(),
            [&](const Point &a, const Point &b) { return angle(a) < angle(b); });
  const auto are_one = [&](const Point &a, const Point &b)
  { return length(difference(a, b)) < least_corner * length(arm(a)); };
  points.erase(std::unique(points.begin(), points.end(), are_one), points.end());

  while (points.size() > 3)
  {
    const std::size_t n = points.size();
    std::vector<double> areas;
    for (std::size_t k = 0; k < n; ++k)
      areas.push_back(dot(normal, cross(difference(points[k], points[(k + n - 1) % n]),
                                        difference(points[(k + 1) % n], points[k]))) /
                      2);
    const auto least = std::min_element(areas.begin(), areas.end());
    if (n <= face.corners.size() && *least > least_corner * face.size)
      break;
    points.erase(points.begin() + (least - areas.begin()));
  }
  face.n_corners = static_cast<int>(points.size());
  std::copy(points.begin(), points.end(), face.corners.begin());
}
} // namespace bmz
