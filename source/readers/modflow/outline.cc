#include "outline.h"

#include <algorithm>
#include <optional>

namespace bmz::modflow
{
namespace
{
/// Twice the area of the triangle, positive if @p p lies to the left of the line from @p a to @p b.
double left_of(const Point &a, const Point &b, const Point &p)
{
  return cross(difference(b, a), difference(p, a))[2];
}

/// The part of @p outline to the left of the line from @p a to @p b.
Outline left_part(const Outline &outline, const Point &a, const Point &b)
{
  // A corner within round-off of the line lies on it, so that no slivers arise.
  const double on_line = 1e-10 * length(difference(b, a)) * std::sqrt(std::abs(area(outline)));
  const auto side = [&](const Point &p)
  {
    const double value = left_of(a, b, p);
    return std::abs(value) > on_line ? value : 0;
  };
  Outline part;
  bool has_area = false;
  for (std::size_t k = 0; k < outline.size(); ++k)
  {
    const Point &p = outline[k], &q = outline[(k + 1) % outline.size()];
    const double s = side(p), t = side(q);
    has_area = has_area || s > 0;
    if (s >= 0)
      part.push_back(p);
    if (s * t < 0)
      part.push_back(sum(p, scaled(difference(q, p), s / (s - t))));
  }
  return has_area && area(part) > 0 ? without_repeats(part) : Outline();
}

/// The stretch of the edge from @p a to @p b along which the edge from @p p to @p q runs back.
std::optional<Stretch> stretch_along(const int edge, const Point &a, const Point &b, const Point &p,
                                     const Point &q)
{
  const Point along = difference(b, a), back = difference(p, q);
  const double size = length(along), slack = rounding * std::min(size, length(back));
  const double at_q = dot(difference(q, a), along) / size,
               at_p = dot(difference(p, a), along) / size;
  const double from = std::max(at_q, 0.0), to = std::min(at_p, size);
  if (to - from <= 4 * slack)
    return std::nullopt;
  for (const double s : {from, to})
    if (std::abs(left_of(a, b, sum(q, scaled(back, (s - at_q) / (at_p - at_q))))) > slack * size)
      return std::nullopt;
  return Stretch{edge, from < slack ? 0 : from / size, to > size - slack ? 1 : to / size};
}
} // namespace

double area(const Outline &outline)
{
  double twice = 0;
  for (std::size_t k = 2; k < outline.size(); ++k)
    twice += left_of(outline[0], outline[k - 1], outline[k]);
  return twice / 2;
}

Outline without_repeats(Outline outline)
{
  outline.erase(std::unique(outline.begin(), outline.end()), outline.end());
  if (outline.size() > 1 && outline.front() == outline.back())
    outline.pop_back();
  return outline;
}

bool is_same_outline(const Outline &a, const Outline &b)
{
  if (a.size() != b.size())
    return false;
  const std::size_t shift = std::find(b.begin(), b.end(), a[0]) - b.begin();
  for (std::size_t k = 0; k < a.size(); ++k)
    if (a[k] != b[(k + shift) % b.size()])
      return false;
  return true;
}

bool is_convex(const Outline &outline)
{
  const std::size_t n = outline.size();
  for (std::size_t k = 0; k < n; ++k)
  {
    const Point &a = outline[k], &b = outline[(k + 1) % n], &c = outline[(k + 2) % n];
    if (left_of(a, b, c) < -rounding * length(difference(b, a)) * length(difference(c, b)))
      return false;
  }
  return true;
}

Cut cut(Outline outline, const Outline &window)
{
  Cut pieces{outline, {}};
  for (std::size_t k = 0; k < window.size(); ++k)
  {
    const Point &a = window[k], &b = window[(k + 1) % window.size()];
    if (Outline beyond = left_part(pieces.inside, b, a); !beyond.empty())
      pieces.outside.push_back(std::move(beyond));
    pieces.inside = left_part(pieces.inside, a, b);
    if (pieces.inside.empty())
      return {{}, {std::move(outline)}};
  }
  return pieces;
}

std::vector<std::array<Stretch, 2>> shared_stretches(const Outline &a, const Outline &b)
{
  const int m = static_cast<int>(a.size()), n = static_cast<int>(b.size());
  std::vector<std::array<Stretch, 2>> shared;
  for (int i = 0; i < m; ++i)
    for (int j = 0; j < n; ++j)
    {
      const Point &a0 = a[i], &a1 = a[(i + 1) % m], &b0 = b[j], &b1 = b[(j + 1) % n];
      if (a0 == b1 && a1 == b0)
        shared.push_back({{{i, 0, 1}, {j, 0, 1}}});
      else if (dot(difference(a1, a0), difference(b1, b0)) < 0)
        if (const auto on_a = stretch_along(i, a0, a1, b0, b1))
          if (const auto on_b = stretch_along(j, b0, b1, a0, a1))
            shared.push_back({*on_a, *on_b});
    }
  return shared;
}
} // namespace bmz::modflow
