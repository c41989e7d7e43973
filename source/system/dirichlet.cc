#include <bmz/base/failure.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/dirichlet.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// A medium conducts far better from this factor on.
constexpr double yielding_contrast = 10;

/// Of the first stage's data, as far as they can be had. The cell may be a ghost.
Coefficients medium_in(const DiscreteProblem &d, const int cell)
{
  Coefficients medium;
  attempt(
      [&]
      {
        medium =
            SamplePoints::in_cells(d.mesh, {cell, cell + 1}).evaluate(d.problem.coefficients, 0)[0];
      });
  return medium;
}

std::set<std::pair<const LabeledFace *, int>>
find_yielded(const DiscreteProblem &d, const std::vector<const LabeledFace *> &faces)
{
  // For each unknown on a tied bank: the cell behind it, with the bank in front.
  std::multimap<int, const SpaceFace *> banks;
  for (const SpaceContact &contact : d.contacts.list)
    for (int k = 0;
         contact.is_tied && k < d.mesh.reference(contact.banks[0].cell).n_side_vertices(); ++k)
      for (const SpaceFace &bank : contact.banks)
        banks.emplace(d.unknowns.of(contact.banks[0].cell)[contact.functions[0][k]], &bank);

  std::set<std::pair<const LabeledFace *, int>> yielded;
  for (const LabeledFace *face : faces)
    for (const int v : d.mesh.reference(face->cell).sides[face->side])
      for (auto [entry, end] = banks.equal_range(d.unknowns.of(face->cell)[v]); entry != end;
           ++entry)
      {
        const SpaceFace &bank = *entry->second;
        double width = 0;
        for (const int other : d.mesh.reference(face->cell).sides[face->side])
          width =
              std::max(width, std::abs(dot(bank.normal, difference(d.mesh.vertex(face->cell, other),
                                                                   d.mesh.vertex(face->cell, v)))));
        // An inflow holds the vertex as a diffusion would.
        const Coefficients own = medium_in(d, face->cell);
        if (medium_in(d, bank.cell).diffusion_along(bank.normal) >
            yielding_contrast * (own.diffusion_along(bank.normal) +
                                 width * std::abs(dot(own.velocity, face->normal))))
          yielded.emplace(face, v);
      }
  return yielded;
}
} // namespace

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

  yielded = find_yielded(discrete, faces);

  for (const LabeledFace *face : faces)
  {
    const LocalSpace &space = discrete.space(face->cell);
    for (int k = 0; k < space.n_per_side(); ++k)
    {
      const int f = space.element.side_functions[face->side][k];
      const int i = discrete.unknowns.of(face->cell)[f];
      if (i >= discrete.unknowns.n_owned || fixed[i] || yields(*face, f))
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
