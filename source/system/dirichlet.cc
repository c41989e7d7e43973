#include <bmz/system/dirichlet.h>

#include <algorithm>

namespace bmz
{
Dirichlet::Dirichlet(const DiscreteProblem &discrete)
    : fixed(discrete.unknowns.n_owned, false),
      vertices(discrete.problem.boundary.conditions().size()), vertex_faces(vertices.size())
{
  for (const Constraint &constraint : discrete.unknowns.constraints)
    if (constraint.index < discrete.unknowns.n_owned)
      fixed[constraint.index] = true;

  // Where conditions meet the later one wins, so it comes first here.
  for (const LabeledFace &face : discrete.faces)
    if (discrete.is_dirichlet(face))
      faces.push_back(&face);
  const auto rank = [&](const LabeledFace *face)
  { return std::pair(-face->label.condition, discrete.mesh.cells[face->cell].id); };
  std::stable_sort(faces.begin(), faces.end(), [&](auto a, auto b) { return rank(a) < rank(b); });

  for (const LabeledFace *face : faces)
  {
    const LocalSpace &space = discrete.space(face->cell);
    for (int k = 0; k < space.n_per_side(); ++k)
    {
      const int f = space.element.side_functions[face->side][k];
      const int i = discrete.unknowns.of(face->cell)[f];
      if (i >= discrete.unknowns.n_owned || fixed[i])
        continue;
      fixed[i] = true;
      if (f < space.element.n_vertices)
      {
        vertices[face->label.condition].push_back(
            {i, face->cell, discrete.mesh.vertices_of(face->cell)[f]});
        vertex_faces[face->label.condition].push_back(face);
      }
      else
        ++n_fixed_bubbles;
    }
  }
}
} // namespace bmz
