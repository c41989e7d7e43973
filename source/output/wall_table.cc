#include <bmz/output/names.h>
#include <bmz/output/wall_table.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace bmz
{
std::string wall_table(const std::vector<WallFace> &faces, const int dim)
{
  std::string text = fmt::format("{}{}size,u,flux\n", files::wall_opening,
                                 dim == 3   ? "y,z,"
                                 : dim == 2 ? "y,distance,"
                                            : "");
  for (const WallFace &face : faces)
  {
    std::vector<double> row(face.center.begin(), face.center.begin() + dim);
    if (dim == 2)
      row.push_back(face.distance);
    text += fmt::format("{},{},{},{}\n", fmt::join(row, ","), face.size, face.value, face.flux);
  }
  return text;
}
} // namespace bmz
