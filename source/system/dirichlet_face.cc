#include <bmz/cell/just_inside.h>
#include <bmz/equation/skeleton_means.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/dirichlet_face.h>
#include <bmz/system/face_data.h>
#include <bmz/system/projection.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
bool is_rough(const Enclosure &enclosure)
{
  return !is_resolved(enclosure) && (enclosure.breaks || !std::isfinite(enclosure.error) ||
                                     enclosure.error >= jump_error / 2 * enclosure.width());
}

/// The OuterMean of the data for each of the side's functions, as seen from inside the face.
CellVector sample_means(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const LocalSpace &space = d.space(face.cell);
  const auto mean = [&](const int k) -> const SkeletonMean &
  { return skeleton_means(space.element)[space.element.side_functions[face.side][k]]; };
  const CellMap map = d.mesh.map(face.cell);
  const Point center = d.mesh.side_center(face.cell, face.side);
  SamplePoints points(d.mesh);
  for (int k = 0; k < space.n_per_side(); ++k)
  {
    const std::vector<int> &carrier =
        space.element.carriers[space.element.side_functions[face.side][k]];
    for (const Point &p : mean(k).points)
      points.add(face.cell, just_inside(carrier.size() == 1 ? d.mesh.vertex(face.cell, carrier[0])
                                                            : map.position(p),
                                        center));
  }
  const std::vector<double> values = points.evaluate(d.condition(face).value, time);

  CellVector means{};
  auto next = values.begin();
  for (int k = 0; k < space.n_per_side(); ++k)
    for (const double weight : mean(k).weights)
      means[k] += weight * *next++;
  return means;
}
} // namespace

DirichletFace::DirichletFace(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const Projector projector(d.mesh, face.cell, face.side);
  const int n = projector.size();
  for (int l = 0; l < n; ++l)
    for (int q = 0; q < n; ++q)
      weights[l] += projector.weight(q) * projector.value(q, l);
  normal = side_normal(d.mesh.map(face.cell), face.side);
  normal = scaled(normal, 1 / length(normal));

  const Field &field = d.condition(face).value;
  const Enclosure enclosure =
      field.varies_in_space ? enclose(field, projector.region, time) : Enclosure{};
  rough = !face.pieces.empty() || is_rough(enclosure);
  const auto bounded = [&d](const double u) { return std::clamp(u, d.method.low, d.method.high); };
  if (rough || !field.varies_in_space)
  {
    const AtSidePoints<> projection = face_data(d, face, &Condition::value, time);
    for (int l = 0; l < n; ++l)
    {
      double moment = 0;
      for (int q = 0; q < n; ++q)
        moment += projector.weight(q) * projector.value(q, l) * projection[q];
      coefficients[l] = bounded(moment / weights[l]);
    }
    return;
  }

  const Element &e = d.space(face.cell).element;
  coefficients = sample_means(d, face, time);
  for (int k = 0; k < d.space(face.cell).n_per_side(); ++k)
  {
    const SkeletonMean &mean = skeleton_means(e)[e.side_functions[face.side][k]];
    if (!is_resolved(enclosure) && static_cast<int>(mean.points.size()) == n)
    {
      const AtSidePoints<> projection = face_data(d, face, &Condition::value, time);
      coefficients[k] =
          std::inner_product(mean.weights.begin(), mean.weights.end(), projection.begin(), 0.0);
    }
    coefficients[k] = bounded(coefficients[k]);
    for (int l = 0; l < n && k >= n; ++l)
      coefficients[k] -= mean.of_vertices[e.side_functions[face.side][l]] * coefficients[l];
  }
}
} // namespace bmz
