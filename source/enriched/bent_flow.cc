#include <bmz/enriched/bent_flow.h>
#include <bmz/stepping/schedule.h>

#include <bmz/base/parallel.h>
#include <bmz/warnings/flow_divergence.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// For each side of the boundary, how many faces of it the flow has been bent along.
std::vector<double> count_facets(const DiscreteProblem &d)
{
  std::vector<double> counts(d.sides.size, 0.0);
  for (const LabeledFace &face : d.faces)
    // A column's flank may lie on the boundary too, but is not parallel to its facet.
    if (const int facet = d.mesh.cells[face.cell].facet, side = d.sides.of_faces[face.coarse_face];
        facet >= 0 && side != SmoothSides::none && d.sides.curved[face.coarse_face] &&
        dot(face.normal, d.mesh.facets[facet].normal) < -0.9)
      ++counts[side];
  sum_each(counts, d.comm());
  return counts;
}
} // namespace

std::optional<FlowData> flow_for_bent_layers(const Domain &domain, const Problem &problem,
                                             const Settings &settings)
{
  if (!problem.conservative || problem.computes_flow() || problem.n_wells() > 0 ||
      !anywhere(!domain.space.mesh.facets.empty(), domain.space.comm()))
    return std::nullopt;
  const DiscreteProblem d(domain, problem, settings.method);
  if (const Range divergence = divergence_range(d, first_stage_time(settings.time));
      divergence.low < divergence.high)
    return std::nullopt;

  const std::vector<double> facets = count_facets(d);
  const auto is_bent = [&](const LabeledFace &face)
  {
    const int side = d.sides.of_faces[face.coarse_face];
    return side != SmoothSides::none && facets[side] > 0;
  };
  // A part is closed if it has no other faces. The last entry is for the faces that are in no part.
  std::vector<double> others(problem.boundary.part_names().size() + 1, 0.0);
  for (const LabeledFace &face : d.faces)
  {
    for (const int part : face.label.parts)
      others[part] += is_bent(face) ? 0 : 1;
    others.back() += face.label.parts.empty() && !is_bent(face) ? 1 : 0;
  }
  sum_each(others, d.comm());

  FlowData flow;
  flow.model = FlowModel::conserved;
  flow.conditions = {{FlowCondition::Kind::open}, {FlowCondition::Kind::closed}};
  for (const double count : others)
    flow.condition_of_part.push_back(count == 0 ? 1 : 0);
  flow.condition_of_rest = flow.condition_of_part.back();
  flow.condition_of_part.pop_back();
  const bool stays_open = std::any_of(d.faces.begin(), d.faces.end(),
                                      [&](const LabeledFace &face)
                                      { return is_bent(face) && !flow.closes(face.label.parts); });
  return anywhere(stays_open, d.comm()) ? std::nullopt : std::optional(std::move(flow));
}
} // namespace bmz
