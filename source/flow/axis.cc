#include <bmz/base/parallel.h>
#include <bmz/flow/axis.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
void check_flow_on_axis(const Problem &problem, const std::vector<LabeledFace> &faces,
                        MPI_Comm comm, const Notify &notify)
{
  if (!problem.coordinates.has_radius())
    return;
  const FlowData &flow = problem.flow;
  const auto drives = [&](const int part)
  {
    const FlowCondition &condition = flow.condition({part});
    return flow.condition_of_part[part] >= 0 && condition.value &&
           (condition.kind == FlowCondition::Kind::head || !is_zero(condition.value->any()));
  };
  const std::vector<std::string> names = problem.boundary.part_names();
  auto first = static_cast<int>(names.size());
  for (const LabeledFace &face : faces)
    for (const int part : face.label.parts)
      if (face.label.condition == problem.boundary.closed_condition() && drives(part))
        first = std::min(first, part);
  first = static_cast<int>(minimum(first, comm));
  if (first < static_cast<int>(names.size()))
    notify(
        warning("flow-on-axis", {names[first]},
                "the {} of the part '{}' has no effect where the radius is 0, since nothing "
                "crosses there. For a well, use Equation/Wells, or start the mesh at its radius.",
                flow.condition({first}).kind == FlowCondition::Kind::head ? "head" : "discharge",
                names[first]));
}
} // namespace bmz
