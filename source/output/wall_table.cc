#include <bmz/output/names.h>
#include <bmz/output/wall_table.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace bmz
{
std::string wall_table(const std::vector<std::vector<WallFace>> &faces, const int dim,
                       const std::vector<std::string> &species)
{
  std::string text = fmt::format("{}{}size,u,flux", files::wall_opening,
                                 dim == 3   ? "y,z,"
                                 : dim == 2 ? "y,distance,"
                                            : "");
  for (const std::string &name : species)
    text += fmt::format(",{},{}: flux", species_column(name), name);
  text += '\n';
  for (std::size_t f = 0; f < faces[0].size(); ++f)
  {
    const WallFace &face = faces[0][f];
    std::vector<double> row(face.center.begin(), face.center.begin() + dim);
    if (dim == 2)
      row.push_back(face.distance);
    row.insert(row.end(), {face.size, face.value, face.flux});
    for (std::size_t s = 0; s < species.size(); ++s)
      row.insert(row.end(), {faces[s][f].value, faces[s][f].flux});
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

std::string outline_table(const std::vector<WallFace> &faces)
{
  std::string text = fmt::format("{}y,z\n", files::outline_opening);
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (int k = 0; k < faces[f].n_corners; ++k)
      text += fmt::format("{},{}\n", f, fmt::join(faces[f].corners[k], ","));
  return text;
}
} // namespace bmz
