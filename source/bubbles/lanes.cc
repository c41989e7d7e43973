#include <bmz/bubbles/lanes.h>

#include <cstdlib>

namespace bmz
{
int widest_lanes()
{
  int lanes = 2;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    lanes = __builtin_cpu_supports("avx512f") ? 8 : 4;
#endif
  if (const char *wish = std::getenv("BMZ_LANES"))
    while (lanes > 1 && lanes > std::strtol(wish, nullptr, 10))
      lanes /= 2;
  return lanes;
}
} // namespace bmz
