#include <bmz/error.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/seams.h>
#include <bmz/problem/periodic.h>

#include <fmt/core.h>

namespace bmz
{
std::vector<Seam> find_seams(const CoarseMesh &mesh, const Boundary &boundary,
                             const std::vector<Circle> &circles)
{
  const std::vector<std::string> &names = boundary.periodic_names();
  if (names.empty())
    return {};
  const std::string &place = boundary.periodic_place();
  const std::vector<int> circle_of_set = match_circles(mesh, circles);
  std::vector<std::vector<int>> faces(names.size());
  for (std::size_t f = 0; !mesh.is_on_cut(f); ++f)
  {
    const BoundaryFace &face = mesh.boundary[f];
    const std::optional<int> side =
        boundary.periodic_side(boundary.parts_of(mesh.part_sets[face.part_set], mesh.center(face),
                                                 face.cell, unit_normal(mesh.normal(face))));
    if (side && circle_of_set[face.part_set] != no_circle)
      throw InputError(fmt::format("{}: the periodic part '{}' cannot follow one of Mesh/Circles.",
                                   place, names[*side]));
    if (side)
      faces[*side].push_back(static_cast<int>(f));
  }
  for (std::size_t k = 0; k < names.size(); ++k)
    if (faces[k].empty())
      throw InputError(fmt::format("{}: the part '{}' has no face{}.", place, names[k],
                                   mesh.is_box() ? ", or is no whole side of the box" : ""));

  std::vector<Seam> seams;
  for (std::size_t k = 0; k < names.size(); k += 2)
    seams.push_back(make_seam(mesh, {names[k], names[k + 1]}, {faces[k], faces[k + 1]}, place));
  return seams;
}
} // namespace bmz
