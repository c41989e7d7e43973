#include <bmz/system/dirichlet.h>

#include <algorithm>

namespace bmz
{
Dirichlet::Dirichlet(const Discretization &discretization)
    : fixed(discretization.unknowns.n_owned, false),
      vertices(discretization.problem.boundary.conditions().size()), vertex_faces(vertices.size())
{
  for (const Constraint &constraint : discretization.unknowns.constraints)
    if (constraint.index < discretization.unknowns.n_owned)
      fixed[constraint.index] = true;

  // Where conditions meet the later one wins, so it comes first here.
  for (const LabeledFace &face : discretization.faces)
    if (discretization.is_dirichlet(face))
      faces.push_back(&face);
  const auto rank = [&](const LabeledFace *face)
  { return std::pair(-face->label.condition, discretization.mesh.cells[face->cell].id); };
  std::stable_sort(faces.begin(), faces.end(), [&](auto a, auto b) { return rank(a) < rank(b); });

  for (const LabeledFace *face : faces)
  {
    const LocalSpace &space = discretization.space(face->cell);
    for (int k = 0; k < space.n_per_side(); ++k)
    {
      const int f = space.element.side_functions[face->side][k];
      const int i = discretization.unknowns.of(face->cell)[f];
      if (i >= discretization.unknowns.n_owned || fixed[i])
        continue;
      fixed[i] = true;
      if (f < space.element.n_vertices)
      {
        vertices[face->label.condition].push_back(
            {i, face->cell, discretization.mesh.vertices_of(face->cell)[f]});
        vertex_faces[face->label.condition].push_back(face);
      }
      else
        ++n_fixed_bubbles;
    }
  }
}
} // namespace bmz
