#include <bmz/base/parallel.h>
#include <bmz/wall_layers/layer_plan.h>

#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
using Numbers = LayerEstimate::Numbers;

/// A wall gets layers if its cells have numbers above the first, and as many as bring them below
/// the second. A layer along a wall is far thinner where it begins than its number says.
constexpr Numbers unresolved = {1, 1, 1, 1, 0.5}, resolved = {1, 0.05, 0, 0, 0.05};

/// Each layer is 4 times thinner than the last. The bubbles hold an outflow layer's profile in such
/// cells, but not a diffusive one's: between these two numbers the ratio is 2.
constexpr double coarse_ratio = 4, fine_ratio = 2;
constexpr double fine_from = 32, fine_to = 0.2;

/// Where a diffusive layer reaches into the wall's own cells, the layers take most of them: the
/// first node lies as high as they allow, and the second at this fraction of their height.
constexpr double second_node_height = 0.6;

/// The layers on a side through which the flow enters, and at which another side's layer begins.
constexpr int leading_edge_layers = 3;

/// A layer that no cells can resolve gets this many, which keep it from the inner vertices.
constexpr std::size_t n_fallback_layers = 8;
/// A cell's thickness must be this fraction of its coordinates, to keep three digits.
constexpr double least_thickness = 2e-13;

/// Round-off must not decide where a number lies on its limit.
bool above(const double number, const double limit)
{
  return number > (1 + 1e-6) * limit;
}

bool diffusive_exceeds(const Numbers &numbers, const Numbers &limits)
{
  return above(numbers.diffusive, limits.diffusive) || above(numbers.swept, limits.swept);
}

bool exceeds(const Numbers &numbers, const Numbers &limits)
{
  return above(numbers.outflow, limits.outflow) || diffusive_exceeds(numbers, limits);
}

bool wants_fine_ratio(const Numbers &numbers)
{
  return above(numbers.diffusive, fine_to) && !above(numbers.grown, fine_from);
}

/// For each side.
struct Heights
{
  /// That of its lowest cell, unless that is less than half the mean.
  std::vector<double> typical;
  /// The least that round-off allows a layer.
  std::vector<double> least;
};

Heights measure_heights(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                        const SmoothSides &sides, MPI_Comm comm)
{
  Heights heights{std::vector<double>(sides.size, HUGE_VAL), std::vector<double>(sides.size, 0.0)};
  std::vector<double> areas(sides.size, 0.0);
  std::vector<double> volumes = areas;
  for (const LabeledFace &face : faces)
    if (const int side = sides.of_faces[face.coarse_face];
        face.cell < mesh.n_owned && side != SmoothSides::none)
    {
      const CellMap map = mesh.map(face.cell);
      const double height = height_over(map, face.side);
      const double area = length(side_normal(map, face.side));
      const double size = std::max(height, length(mesh.side_center(face.cell, face.side)));
      areas[side] += area;
      volumes[side] += area * height;
      heights.typical[side] = std::min(heights.typical[side], height);
      heights.least[side] = std::max(heights.least[side], least_thickness * size);
    }
  MPI_Allreduce(MPI_IN_PLACE, heights.typical.data(), sides.size, MPI_DOUBLE, MPI_MIN, comm);
  MPI_Allreduce(MPI_IN_PLACE, heights.least.data(), sides.size, MPI_DOUBLE, MPI_MAX, comm);
  sum_each(areas, comm);
  sum_each(volumes, comm);
  for (int side = 0; side < sides.size; ++side)
    heights.typical[side] = std::max(heights.typical[side], volumes[side] / areas[side] / 2);
  return heights;
}

/// Adds the wall-normal node distances from each side's @p next one on, which is 0 for none. They
/// start afresh at each node beyond the boundary layer's tail, if they are to be @p sparse.
void descend(const LayerEstimate &estimate, const Heights &heights, std::vector<double> next,
             const bool sparse, std::vector<LayerDistances> &plan)
{
  while (std::any_of(next.begin(), next.end(), [](const double height) { return height > 0; }))
  {
    const std::vector<Numbers> here = estimate.by_side(next);
    for (std::size_t side = 0; side < plan.size(); ++side)
    {
      const double height = std::exchange(next[side], 0);
      if (height > 0 && height >= heights.least[side])
      {
        if (sparse && here[side].tail > 0 && above(1, here[side].tail))
          plan[side].clear();
        plan[side].push_back(height);
        if (exceeds(here[side], resolved))
          next[side] = height / (wants_fine_ratio(here[side]) ? fine_ratio : coarse_ratio);
      }
      else if (height > 0)
        plan[side].resize(std::min(plan[side].size(), n_fallback_layers));
    }
  }
}
} // namespace

std::vector<LayerDistances> plan_layers(const LocalMesh &mesh,
                                        const std::vector<LabeledFace> &faces,
                                        const SmoothSides &sides, const LayerEstimate &estimate,
                                        MPI_Comm comm)
{
  const Heights heights = measure_heights(mesh, faces, sides, comm);
  const std::vector<Numbers> whole = estimate.by_side(std::vector<double>(sides.size, HUGE_VAL));

  std::vector<LayerDistances> plan(sides.size);
  std::vector<double> next(sides.size, 0.0);
  for (int side = 0; side < sides.size; ++side)
    if (exceeds(whole[side], unresolved))
    {
      const bool high = diffusive_exceeds(whole[side], unresolved) && wants_fine_ratio(whole[side]);
      if (high)
        plan[side] = {heights.typical[side]};
      next[side] = heights.typical[side] * (high ? second_node_height : 1 / coarse_ratio);
    }
  // In 3D the layers' cells are dear, and there are many where they cross.
  descend(estimate, heights, next, mesh.dim == 3, plan);

  for (const auto &[a, b] : sides.corners)
    for (const auto &[side, other] : {std::pair(a, b), std::pair(b, a)})
      if (plan[side].empty() && above(whole[side].inflow, unresolved.inflow) &&
          diffusive_exceeds(whole[other], unresolved))
        for (int k = 1; k <= leading_edge_layers; ++k)
          plan[side].push_back(heights.typical[side] / std::pow(coarse_ratio, k));
  return plan;
}

/// The list with more layers stays, and the other one extends it at both ends.
LayerDistances merged(LayerDistances longer, LayerDistances shorter)
{
  if (shorter.size() > longer.size())
    std::swap(shorter, longer);
  for (const double distance : shorter)
    if (distance * fine_ratio <= longer.back())
      longer.push_back(distance);
  for (auto distance = shorter.rbegin(); distance != shorter.rend(); ++distance)
    if (*distance * second_node_height >= longer.front())
      longer.insert(longer.begin(), *distance);
  return longer;
}
} // namespace bmz
