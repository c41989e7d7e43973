#include <bmz/output/names.h>
#include <bmz/output/wall_table.h>

#include <fmt/format.h>

namespace bmz
{
std::string wall_table(const std::vector<WallFace> &faces, const int dim)
{
  std::string text =
      fmt::format("{}{},size,u,flux\n", files::wall_opening, dim == 3 ? "z" : "distance");
  for (const WallFace &face : faces)
    text +=
        fmt::format("{},{},{},{},{},{}\n", face.center[0], face.center[1],
                    dim == 3 ? face.center[2] : face.distance, face.size, face.value, face.flux);
  return text;
}
} // namespace bmz
