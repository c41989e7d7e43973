#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/rounding.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/sampling/sampling.h>
#include <bmz/wall_layers/layer_estimate.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr int n_times = 24;
/// After so many widths, 1e-5 of an outflow layer is left. The bubbles of a box hold its profile.
/// The closure of other cells lets it fall only like one over the distance.
constexpr double tail_in_boxes = 16, tail_in_others = 4096;
/// A flow does not shape a layer whose number is this much above its own.
constexpr double slight_flow = 0.1;

bool makes_layer(const Condition &condition)
{
  return condition.kind == ConditionKind::dirichlet || !is_zero(condition.alpha) ||
         !is_zero(condition.value);
}

/// An open side holds u only where the flow enters, and a closed wall only where the flow meets it.
bool is_idle(const Condition &condition, const double outflow)
{
  if (condition.kind == ConditionKind::open)
    return outflow >= 0;
  return condition.kind == ConditionKind::flux && outflow == 0 && is_zero(condition.value);
}

/// Times that no period of the data is likely to share.
std::vector<double> scattered_times(const TimeSettings &time)
{
  constexpr double golden = 0.6180339887498949;
  std::vector<double> times = {std::min(time.step, time.end_time) / 2, time.end_time * (1 - 1e-6)};
  for (int k = 1; k < n_times - 1; ++k)
    times.push_back(time.end_time * std::fmod(k * golden, 1.0));
  return times;
}
} // namespace

std::vector<double> layer_times(const Problem &problem, const TimeSettings &time)
{
  return !time.steady() && problem.coefficients.vary_in_time() ? scattered_times(time)
                                                               : std::vector{0.0};
}

LayerEstimate::LayerEstimate(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                             const SmoothSides &sides, const Problem &problem,
                             const TimeSettings &time, MPI_Comm comm)
    : mesh(mesh), sides(sides), problem(problem), comm(comm), times(layer_times(problem, time)),
      side_lengths(sides.size, 0.0), condition_lengths(problem.boundary.conditions().size(), 0.0)
{
  if (!time.steady())
  {
    step_rate = 1 / time.step;
    run_rate = std::min(1 / time.end_time, step_rate);
  }

  for (const LabeledFace &face : faces)
    if (face.cell < mesh.n_owned)
    {
      own_faces.push_back(face);
      const double measure = length(side_normal(mesh.map(face.cell), face.side));
      condition_lengths[face.label.condition] += measure;
      if (const int side = sides.of_faces[face.coarse_face]; side != SmoothSides::none)
        side_lengths[side] += measure;
    }
  for (std::vector<double> *lengths : {&side_lengths, &condition_lengths})
  {
    sum_each(*lengths, comm);
    for (double &measure : *lengths)
      measure = std::pow(measure, 1.0 / std::max(mesh.dim - 1, 1));
  }
}

/// At a distance s from the wall a layer fades like exp(−λ s), where ε λ² − a·n λ = r and ε = n·D
/// n. The rate r adds up the reaction, m / Δt and the flow's passage along the wall.
LayerEstimate::Numbers LayerEstimate::at_face(const LabeledFace &face, const Coefficients *samples,
                                              const double fraction) const
{
  const CellMap map = mesh.map(face.cell);
  const Point scaled_normal = side_normal(map, face.side);
  const Point normal = scaled(scaled_normal, 1 / length(scaled_normal));
  const int n = map.cell.n_side_vertices();
  Point velocity{};
  double diffusion = 0;
  double reaction = 0;
  double capacity = 0;
  for (int q = 0; q < n; ++q)
  {
    velocity = sum(velocity, scaled(samples[q].velocity, 1.0 / n));
    diffusion += samples[q].diffusion_along(normal) / n;
    capacity += samples[q].capacity / n;
    reaction += std::max(samples[q].reaction, 0.0) / n;
  }
  const double along = length(cross(velocity, normal));
  // A flow along a slanted wall crosses it by round-off.
  const bool is_closed = problem.flow.closes(face.label.parts) &&
                         face.label.condition != problem.boundary.contact_condition();
  const double across =
      !is_closed && std::abs(dot(velocity, normal)) > 1e-9 * along ? dot(velocity, normal) : 0.0;
  if (is_idle(problem.boundary.condition(face.label, face.normal), across))
    return {};
  const double inflow = std::max(-across, 0.0);

  double reach = condition_lengths[face.label.condition];
  if (const int side = sides.of_faces[face.coarse_face]; side != SmoothSides::none)
    reach = std::min(reach, side_lengths[side]);
  const double height = fraction * height_over(map, face.side);
  const auto number_for = [&](const double rate)
  {
    // Where the flow leaves, this layer is no thinner than that one.
    if (rate == 0 || (across > 0 && across * across > 4 * diffusion * rate))
      return 0.0;
    return 2 * rate * height / (inflow + std::sqrt(inflow * inflow + 4 * diffusion * rate));
  };
  const auto diffusive = [&](const double rate_in_time)
  {
    // A front that the flow carries in within that time is no layer at the wall.
    const bool stays = inflow * inflow < diffusion * rate_in_time;
    return number_for(reaction + along / reach + (stays ? rate_in_time : 0));
  };

  Numbers result;
  if (across != 0)
    (across > 0 ? result.outflow : result.inflow) = std::abs(across) * height / diffusion;
  result.diffusive = diffusive(capacity * step_rate);
  result.grown = diffusive(capacity * run_rate);
  if (inflow * inflow < diffusion * along / reach)
    result.swept = number_for(along / reach);
  const bool is_box = can_round(element(map.cell.shape, 1), unit_diffusion(map)) &&
                      problem.coefficients.diffusion_is_scalar();
  result.tail = (is_box && !map.cell.simplex ? tail_in_boxes : tail_in_others) / result.outflow;
  const bool is_even =
      problem.coefficients.diffusion_is_scalar() &&
      (problem.has_uniform_flow()
           ? across == 0
           : std::max({result.outflow, result.inflow, result.swept}) < slight_flow * result.grown);
  result.even_extent = is_even ? 1 / result.grown : HUGE_VAL;
  return result;
}

std::vector<LayerEstimate::Numbers> LayerEstimate::numbers(const double fraction) const
{
  return numbers(std::vector<double>(own_faces.size(), fraction));
}

std::vector<LayerEstimate::Numbers>
LayerEstimate::numbers(const std::vector<double> &fractions) const
{
  // The flow is sampled half way up the cell, where a wall without slip has not stopped it.
  SamplePoints points(mesh);
  std::vector<std::pair<std::size_t, std::size_t>> starts;
  for (std::size_t f = 0; f < own_faces.size(); ++f)
    if (const LabeledFace &face = own_faces[f];
        fractions[f] > 0 && makes_layer(problem.boundary.condition(face.label, face.normal)))
    {
      starts.emplace_back(f, points.size());
      const CellMap map = mesh.map(face.cell);
      for (const Point &p : cell_rule(mesh.cells[face.cell].shape).side_points[face.side])
        points.add(face.cell,
                   map.position(sum(p, scaled(difference(map.cell.center(), p), fractions[f]))));
    }

  std::vector<Numbers> result(own_faces.size());
  for (const double time : times)
  {
    // Data that fail here may be sound where the method looks. If not, it will say so.
    std::vector<Coefficients> samples;
    if (attempt([&] { samples = points.evaluate(problem.coefficients, time); }))
      continue;
    for (const auto &[f, start] : starts)
      result[f].raise_to(at_face(own_faces[f], &samples[start], fractions[f]));
  }
  return result;
}

std::vector<LayerEstimate::Numbers> LayerEstimate::by_side(const std::vector<double> &heights) const
{
  std::vector<double> fractions(own_faces.size(), 0.0);
  for (std::size_t f = 0; f < fractions.size(); ++f)
    if (const int side = sides.of_faces[own_faces[f].coarse_face]; side != SmoothSides::none)
      fractions[f] = std::min(
          heights[side] / height_over(mesh.map(own_faces[f].cell), own_faces[f].side), 1.0);
  const std::vector<Numbers> of_faces = numbers(fractions);

  std::vector<Numbers> result(sides.size);
  for (std::size_t f = 0; f < fractions.size(); ++f)
    if (fractions[f] > 0)
      result[sides.of_faces[own_faces[f].coarse_face]].raise_to(of_faces[f]);
  constexpr int per_side = sizeof(Numbers) / sizeof(double);
  MPI_Allreduce(MPI_IN_PLACE, result.data(), per_side * sides.size, MPI_DOUBLE, MPI_MAX, comm);
  return result;
}
} // namespace bmz
