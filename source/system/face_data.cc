#include <bmz/base/round_off.h>
#include <bmz/equation/side_integrals.h>
#include <bmz/sampling/sampling.h>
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

bool changes_in_time(const DiscreteProblem &d, const Condition &condition, const ConditionData data)
{
  return (condition.*data).varies_in_time ||
         (condition.follows_flow() && d.problem.coefficients.vary_in_time());
}

std::vector<Point> velocity_on(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  return SamplePoints::on_side(d.mesh, face.cell, face.side)
      .evaluate(d.problem.coefficients.velocity, time);
}

/// The weights take the form's own a·n, so that a closed wall passes nothing, to round-off.
AtSidePoints<> weighted(const DiscreteProblem &d, const LabeledFace &face,
                        const Condition &condition, const ConditionData data, const double time,
                        AtSidePoints<> values)
{
  if (!condition.follows_flow())
    return values;
  const AtSidePoints<> outflow = face_outflow(d, face, time);
  for (std::size_t q = 0; q < values.size(); ++q)
    values[q] *= condition.weight(data, outflow[q]);
  return values;
}

AtSidePoints<> on_whole_face(const DiscreteProblem &d, const LabeledFace &face, const Field &field,
                             const double time)
{
  if (field.constant)
  {
    AtSidePoints<> values{};
    values.fill(*field.constant);
    return values;
  }
  const Enclosure enclosure = d.method.data == Data::projected && field.varies_in_space
                                  ? enclose(field, region_of(d.mesh, face), time)
                                  : Enclosure{};
  if (is_resolved(enclosure))
    return on_side(SamplePoints::on_side(d.mesh, face.cell, face.side).evaluate(field, time));
  const Projector projector(d.mesh, face.cell, face.side);
  return on_side(
      projector.project_load(adaptive_rule(field, projector.region, time), enclosure.breaks));
}

AtSidePoints<> sum_of_pieces(const DiscreteProblem &d, const LabeledFace &face,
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
    const FaceLabel &label = alike ? piece.label : face.label;
    const AtSidePoints<> fraction = piece_data(d, face, piece, label, data, time);
    std::transform(total.begin(), total.end(), fraction.begin(), total.begin(), std::plus<>());
    changes = changes || changes_in_time(d, boundary.conditions()[label.condition], data);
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

AtSidePoints<> piece_data(const DiscreteProblem &d, const LabeledFace &face, const FacePiece &piece,
                          const FaceLabel &label, const ConditionData data, const double time)
{
  const Condition &condition = d.problem.boundary.condition(label, face.normal);
  return weighted(d, face, condition, data, time,
                  piece_data(d.mesh, face, piece, condition.*data, time));
}

AtSidePoints<> face_data(const DiscreteProblem &d, const LabeledFace &face,
                         const ConditionData data, const double time)
{
  if (const std::optional<AtSidePoints<>> &known = kept(face, data))
    return *known;
  if (!face.pieces.empty())
    return sum_of_pieces(d, face, data, time);

  const Condition &condition = d.condition(face);
  const AtSidePoints<> values =
      weighted(d, face, condition, data, time, on_whole_face(d, face, condition.*data, time));
  if (!changes_in_time(d, condition, data))
    kept(face, data) = values;
  return values;
}

AtSidePoints<> face_outflow(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  if (face.kept_outflow)
    return *face.kept_outflow;
  const AtSidePoints<> outflow =
      SideIntegrals(d.space(face.cell), d.mesh.map(face.cell), face.side, nullptr)
          .normal_components(velocity_on(d, face, time).data());
  if (!d.problem.coefficients.vary_in_time())
    face.kept_outflow = outflow;
  return outflow;
}

AtSidePoints<> clear_outflow(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const std::vector<Point> velocity = velocity_on(d, face, time);
  AtSidePoints<> outflow = face_outflow(d, face, time);
  for (std::size_t q = 0; q < velocity.size(); ++q)
    if (std::abs(outflow[q]) <= round_off::solves * length(velocity[q]))
      outflow[q] = 0;
  return outflow;
}
} // namespace bmz
