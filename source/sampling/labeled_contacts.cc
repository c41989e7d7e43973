#include <bmz/base/failure.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Two media differ if a coefficient does by this fraction of its greater value.
constexpr double least_contrast = 0.2;
/// They are sampled this fraction of the way from the face to the cells' centres.
constexpr double contrast_inset = 1e-6;

bool media_differ(const Coefficients &a, const Coefficients &b, const Point &normal)
{
  const auto differ = [](const Point &p, const Point &q)
  { return length(difference(p, q)) > least_contrast * std::max(length(p), length(q)); };
  return differ({a.diffusion_along(normal)}, {b.diffusion_along(normal)}) ||
         differ({a.capacity}, {b.capacity}) || differ({a.reaction}, {b.reaction}) ||
         differ(a.velocity, b.velocity);
}
} // namespace

FaceLabel bank_label(const CoarseMesh &coarse, const Boundary &boundary, const LocalFace &bank)
{
  return {coarse.parts_of(bank.coarse_face), boundary.contact_condition()};
}

const Field *resistance_at(const CoarseMesh &coarse, const Resistances &resistances,
                           const LocalFace &bank)
{
  return resistances.between(coarse.parts_of(bank.coarse_face),
                             coarse.parts_of(coarse.other_bank(bank.coarse_face)));
}

std::vector<LabeledFace> banks_with_contrast(const LocalMesh &mesh, const CoarseMesh &coarse,
                                             const std::vector<SpaceFace> &banks,
                                             const Problem &problem,
                                             const std::vector<double> &times)
{
  std::vector<const SpaceFace *> own;
  std::vector<bool> has_contrast;
  SamplePoints points(mesh);
  for (const SpaceFace &bank : banks)
    if (bank.cell < mesh.n_owned)
    {
      own.push_back(&bank);
      const Field *resistance = resistance_at(coarse, problem.resistances, bank);
      has_contrast.push_back(
          (resistance != nullptr && !is_zero(*resistance)) ||
          problem.reacts_on({coarse.parts_of(bank.coarse_face)}) ||
          problem.reacts_on({coarse.parts_of(coarse.other_bank(bank.coarse_face))}));
      const Point x = mesh.side_center(bank.cell, bank.side);
      for (const int cell : {bank.cell, mesh.neighbors_of(bank.cell)[bank.side]})
      {
        const Point center = mesh.map(cell).position(mesh.reference(cell).center());
        points.add(cell, sum(x, scaled(difference(center, x), contrast_inset)));
      }
    }
  // Data that fail here may be sound where the method looks. If not, it will say so.
  for (std::size_t k = 0; k < times.size() && !own.empty(); ++k)
    attempt(
        [&]
        {
          const std::vector<Coefficients> media = points.evaluate(problem.coefficients, times[k]);
          for (std::size_t f = 0; f < own.size(); ++f)
            has_contrast[f] =
                has_contrast[f] || media_differ(media[2 * f], media[2 * f + 1], own[f]->normal);
        });

  std::vector<LabeledFace> faces;
  for (std::size_t f = 0; f < own.size(); ++f)
    if (has_contrast[f])
      faces.push_back({*own[f], bank_label(coarse, problem.boundary, *own[f])});
  return faces;
}
} // namespace bmz
