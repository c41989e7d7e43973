#include <bmz/base/parallel.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/transport/walls.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
std::vector<int> parts_of_wall(const Boundary &boundary, const Entry &wall)
{
  std::vector<int> parts = boundary.parts_called(wall.text, wall);
  if (boundary.periodic_side(parts))
    refuse(wall, fmt::format("the part {} is periodic, and so is no wall. Sample it with "
                             "Output/Lines.",
                             in_quotes(wall.text)));
  return parts;
}

bool lies_in(const FaceLabel &face, const std::vector<int> &parts)
{
  const std::vector<int> &own = face.parts;
  return std::find_first_of(own.begin(), own.end(), parts.begin(), parts.end()) != own.end();
}
} // namespace

std::vector<std::vector<std::size_t>> select_walls(const Boundary &boundary,
                                                   const OutputSettings &settings,
                                                   const std::vector<const FaceLabel *> &faces,
                                                   MPI_Comm comm)
{
  std::vector<std::vector<int>> parts;
  std::vector<int> listed;
  for (const Entry &wall : settings.walls)
  {
    parts.push_back(parts_of_wall(boundary, wall));
    listed.insert(listed.end(), parts.back().begin(), parts.back().end());
  }
  // Where some faces are in no part, the summary's flux `all` is theirs, and so is the table.
  const auto is_unnamed = [](const FaceLabel *face) { return face->parts.empty(); };
  const bool has_unnamed = anywhere(std::any_of(faces.begin(), faces.end(), is_unnamed), comm);

  std::vector<std::vector<std::size_t>> members;
  for (std::size_t w = 0; w < parts.size(); ++w)
  {
    const Entry &wall = settings.walls[w];
    const bool is_rest = same_name(wall.text, "all");
    std::vector<std::size_t> &own = members.emplace_back();
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (const FaceLabel &face = *faces[f];
          lies_in(face, parts[w]) ||
          (is_rest &&
           (has_unnamed ? is_unnamed(&face) : parts[w].empty() && !lies_in(face, listed))))
        own.push_back(f);
    if (!anywhere(!own.empty(), comm))
      refuse(wall, fmt::format("the part {} is empty: other parts take all its faces.",
                               in_quotes(wall.text)));
  }
  return members;
}
} // namespace bmz
