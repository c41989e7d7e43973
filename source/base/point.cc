#include <bmz/base/point.h>

#include <fmt/format.h>

namespace bmz
{
std::string describe(const Point &p, const int dim)
{
  return fmt::format("({:.9g})", fmt::join(p.begin(), p.begin() + dim, ", "));
}
} // namespace bmz
