#include <bmz/base/point.h>
#include <bmz/base/round_off.h>

#include <fmt/format.h>

namespace bmz
{
std::string describe(const Point &p, const int dim)
{
  return fmt::format("({:.9g})", fmt::join(p.begin(), p.begin() + dim, ", "));
}

Point unit_normal(const Point &normal)
{
  Point unit = normal;
  const double size = length(normal);
  for (double &component : unit)
    component = std::abs(component) > round_off::sums * size ? component / size : 0;
  return unit;
}
} // namespace bmz
