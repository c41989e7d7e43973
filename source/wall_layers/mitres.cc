#include <bmz/base/parallel.h>
#include <bmz/wall_layers/layer_plan.h>
#include <bmz/wall_layers/mitres.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A mitre misses about a layer's thickness times its flux, along the corner. So that thickness
/// must be below this fraction of the cells' height.
constexpr double thin_enough = 0.01;

bool are_equal_and_even(const Condition &a, const Condition &b)
{
  const auto match = [&](const ConditionData data)
  {
    return &a == &b ? !(a.*data).varies_in_space
                    : (a.*data).constant && (a.*data).constant == (b.*data).constant;
  };
  return a.kind == b.kind && !a.uses_normal && !b.uses_normal && match(&Condition::value) &&
         match(&Condition::alpha);
}

/// For each side, the condition of all its faces, or null if they differ. Collective.
std::vector<const Condition *> conditions_of(const SmoothSides &sides, const Boundary &boundary,
                                             const std::vector<LabeledFace> &faces, MPI_Comm comm)
{
  const std::vector<Condition> &all = boundary.conditions();
  // The last column counts the banks of contacts, and the faces that are cut into pieces.
  const std::size_t width = all.size() + 1;
  std::vector<double> counts(sides.size * width, 0.0);
  for (const LabeledFace &face : faces)
    if (const int side = sides.of_faces[face.coarse_face]; side != SmoothSides::none)
      ++counts[side * width +
               (face.pieces.empty() && face.label.condition != boundary.contact_condition()
                    ? face.label.condition
                    : all.size())];
  sum_each(counts, comm);

  std::vector<const Condition *> result;
  for (int side = 0; side < sides.size; ++side)
  {
    const Condition *first = nullptr;
    bool is_even = counts[side * width + all.size()] == 0;
    for (std::size_t k = 0; k < all.size(); ++k)
      if (counts[side * width + k] > 0)
      {
        first = first != nullptr ? first : &all[k];
        is_even = is_even && are_equal_and_even(*first, all[k]);
      }
    result.push_back(is_even ? first : nullptr);
  }
  return result;
}
} // namespace

MitreChoice::MitreChoice(const LocalMesh &mesh, const std::vector<GridFace> &faces,
                         const SmoothSides &sides, MPI_Comm comm)
    : sides(sides), comm(comm), corners(sides.corners), n_faces(sides.size, 0.0)
{
  for (const GridFace &face : faces)
    if (const int side = sides.of_faces[face.coarse_face];
        face.cell < mesh.n_owned && side != SmoothSides::none)
      ++n_faces[side];
  sum_each(n_faces, comm);
}

void MitreChoice::include(const Problem &problem, const std::vector<LabeledFace> &faces,
                          const LayerEstimate &estimate)
{
  const std::vector<const Condition *> conditions =
      conditions_of(sides, problem.boundary, faces, comm);
  const std::vector<LayerEstimate::Numbers> numbers =
      estimate.by_side(std::vector<double>(sides.size, HUGE_VAL));
  const auto is_plain = [&](const int side)
  { return conditions[side] != nullptr && numbers[side].even_extent < thin_enough; };
  for (auto corner = corners.begin(); corner != corners.end();)
  {
    const auto [a, b] = *corner;
    const bool stays =
        is_plain(a) && is_plain(b) && are_equal_and_even(*conditions[a], *conditions[b]);
    corner = stays ? std::next(corner) : corners.erase(corner);
  }
}

/// A side of n faces is taken to have √n along each corner.
double MitreChoice::n_cells(const LayerPlan &plan) const
{
  const auto depth = [&](const int side) { return double(plan.distances[side].size()); };
  double total = 0;
  for (int side = 0; side < sides.size; ++side)
    total += depth(side) * n_faces[side];
  for (const auto &[a, b] : sides.corners)
    if (plan.mitres.empty() || plan.mitres[a] != plan.mitres[b])
      total += depth(a) * depth(b) * std::sqrt(std::min(n_faces[a], n_faces[b]));
  return total;
}

void MitreChoice::apply(LayerPlan &plan) const
{
  for (const auto &[a, b] : corners)
  {
    if (plan.distances[a].empty() || plan.distances[b].empty())
      continue;
    LayerPlan trial = plan;
    for (int side = static_cast<int>(trial.mitres.size()); side < sides.size; ++side)
      trial.mitres.push_back(side);
    const auto [first, second] = std::minmax({trial.mitres[a], trial.mitres[b]});
    const LayerDistances joint = merged(plan.distances[a], plan.distances[b]);
    for (int side = 0; side < sides.size; ++side)
      if (trial.mitres[side] == first || trial.mitres[side] == second)
      {
        trial.mitres[side] = first;
        trial.distances[side] = joint;
      }
    if (n_cells(trial) < n_cells(plan))
      plan = std::move(trial);
  }
}

std::vector<int> color_sides(const SmoothSides &sides, const LayerPlan &plan)
{
  const auto leader = [&](const int side)
  { return plan.mitres.empty() ? side : plan.mitres[side]; };
  std::vector<std::vector<int>> earlier(sides.size);
  for (const auto &[a, b] : sides.corners)
    if (leader(a) != leader(b))
      earlier[std::max(leader(a), leader(b))].push_back(std::min(leader(a), leader(b)));
  std::vector<int> colors(sides.size, 0);
  for (int side = 0; side < sides.size; ++side)
  {
    colors[side] = colors[leader(side)];
    while (std::any_of(earlier[side].begin(), earlier[side].end(),
                       [&](const int other) { return colors[other] == colors[side]; }))
      ++colors[side];
  }
  return colors;
}
} // namespace bmz
