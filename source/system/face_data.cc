#include <bmz/space/sampling.h>
#include <bmz/system/face_data.h>
#include <bmz/system/projection.h>

#include <algorithm>

namespace bmz
{
namespace
{
template <typename Values>
AtSidePoints<> on_side(const Values &values)
{
  AtSidePoints<> result{};
  std::copy_n(values.begin(), std::min(values.size(), result.size()), result.begin());
  return result;
}

std::optional<AtSidePoints<>> &kept(const LabeledFace &face, const ConditionData data)
{
  return data == &Condition::value ? face.kept_value : face.kept_alpha;
}

AtSidePoints<> sum_of_pieces(const Discretization &d, const LabeledFace &face,
                             const ConditionData data, const double time)
{
  const Boundary &boundary = d.problem.boundary;
  AtSidePoints<> total{};
  bool changes = false;
  for (const FacePiece &piece : face.pieces)
  {
    const bool alike = boundary.is_dirichlet(piece.label) == d.is_dirichlet(face);
    if (!alike && !d.is_dirichlet(face))
      continue;
    const Field &field = boundary.conditions()[(alike ? piece.label : face.label).condition].*data;
    const AtSidePoints<> share = piece_data(d.mesh, face, piece, field, time);
    std::transform(total.begin(), total.end(), share.begin(), total.begin(), std::plus<>());
    changes = changes || field.varies_in_time;
  }
  if (!changes)
    kept(face, data) = total;
  return total;
}
} // namespace

AtSidePoints<> piece_data(const LocalMesh &mesh, const LabeledFace &face, const FacePiece &piece,
                          const Field &field, const double time)
{
  if (is_zero(field))
    return {};
  SamplePoints points(mesh);
  for (const WeightedValue &point : piece.rule)
    points.add(face.cell, point.position);
  const std::vector<double> values = points.evaluate(field, time);
  std::vector<WeightedValue> rule = piece.rule;
  for (std::size_t k = 0; k < rule.size(); ++k)
    rule[k].value = values[k];

  Range range = range_of(rule);
  range.include(0);
  const Projector projector(mesh, face.cell, face.side);
  return on_side(projector.limit(projector.project(rule), range));
}

AtSidePoints<> face_data(const Discretization &d, const LabeledFace &face, const ConditionData data,
                         const double time)
{
  if (const std::optional<AtSidePoints<>> &known = kept(face, data))
    return *known;
  if (!face.pieces.empty())
    return sum_of_pieces(d, face, data, time);

  const Field &field = d.condition(face).*data;
  AtSidePoints<> values{};
  if (field.constant)
  {
    values.fill(*field.constant);
    return values;
  }
  const Enclosure enclosure = d.method.data == Data::projected && field.varies_in_space
                                  ? enclose(field, region_of(d.mesh, face), time)
                                  : Enclosure{};
  if (is_resolved(enclosure))
    values = on_side(SamplePoints::on_side(d.mesh, face.cell, face.side).evaluate(field, time));
  else
  {
    const Projector projector(d.mesh, face.cell, face.side);
    values = on_side(
        projector.project_load(adaptive_rule(field, projector.region, time), enclosure.breaks));
  }
  if (!field.varies_in_time)
    kept(face, data) = values;
  return values;
}
} // namespace bmz
