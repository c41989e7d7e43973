#include <bmz/base/failure.h>
#include <bmz/problem/face_pieces.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// A condition such as x < 1e-9 means one side of a box, and not the sliver of the next that it
/// takes too. A piece below this fraction of its face is such a sliver.
constexpr double sliver = 1e-4;

bool may_change(const Enclosure &condition)
{
  return condition.width() > 0 && condition.low <= 0 && condition.high >= 0;
}

/// A number for the part that holds a point. It jumps where one of the @p selectors changes.
Field part_number(const Boundary &boundary, const std::vector<int> &mesh_parts, const Point &normal,
                  const std::vector<const Field *> &selectors)
{
  Field field;
  field.varies_in_space = true;
  field.evaluate = [&](const Samples &samples, double *values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
    {
      const std::vector<int> parts =
          boundary.parts_of(mesh_parts, samples.points[i], samples.origins[i], normal);
      values[i] = parts == mesh_parts ? -1 : parts[0];
    }
  };
  field.enclose = [&](const Samples &corners)
  {
    const bool jumps =
        std::any_of(selectors.begin(), selectors.end(),
                    [&](const Field *selector) { return may_change(enclose(*selector, corners)); });
    // The full error of a jump keeps the search going, so that the end is placed sharply.
    return jumps ? Enclosure{0, 1, 1, 10 * jump_error, false, true} : Enclosure{};
  };
  return field;
}
} // namespace

double FacePiece::measure() const
{
  double total = 0;
  for (const WeightedValue &point : rule)
    total += point.weight;
  return total;
}

std::vector<FacePiece> cut_face(const Boundary &boundary, const Region &face, const Point &normal,
                                const std::vector<int> &mesh_parts, const FaceLabel &label)
{
  std::vector<const Field *> undecided;
  for (const Field *selector : boundary.part_conditions(normal))
    if (may_change(enclose(*selector, face, 0)))
      undecided.push_back(selector);
  Point center{};
  for (const int v : face.vertices)
    center = sum(center, scaled(face.positions[v], 1.0 / double(face.vertices.size())));
  if (undecided.empty() &&
      boundary.parts_of(mesh_parts, center, face.origin, normal) == label.parts)
    return {};

  std::map<double, FacePiece> by_part;
  double measure = 0;
  for (const WeightedValue &point :
       adaptive_rule(part_number(boundary, mesh_parts, normal, undecided), face, 0))
  {
    by_part[point.value].rule.push_back(point);
    measure += point.weight;
  }

  std::vector<FacePiece> pieces;
  FacePiece rest{label, {}};
  for (auto &entry : by_part)
  {
    FacePiece &piece = entry.second;
    const bool has_label = !attempt(
        [&]
        { piece.label = boundary.label(mesh_parts, piece.rule[0].position, face.origin, normal); });
    if (has_label && piece.label.parts != label.parts && piece.measure() > sliver * measure &&
        !boundary.periodic_side(piece.label.parts))
      pieces.push_back(std::move(piece));
    else
      rest.rule.insert(rest.rule.end(), piece.rule.begin(), piece.rule.end());
  }
  if (!pieces.empty() && !rest.rule.empty())
    pieces.push_back(std::move(rest));
  return pieces;
}
} // namespace bmz
