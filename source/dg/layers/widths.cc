#include "wall_flow.h"

#include <bmz/base/failure.h>
#include <bmz/dg/layer_widths.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace layers
{
namespace
{
/// Boundary layers are looked for at heights that halve this many times.
constexpr int n_halvings = 24;

/// Whether a @p condition makes u differ at the wall from what the flow brings. An open side holds
/// it only where the flow enters, and a closed wall only where the flow meets it.
bool makes_a_layer(const Condition &condition, const double outflow)
{
  if (condition.kind == ConditionKind::open)
    return outflow < 0;
  if (condition.kind == ConditionKind::flux)
    return outflow != 0 || !is_zero(condition.value);
  return condition.kind == ConditionKind::dirichlet || !is_zero(condition.alpha) ||
         !is_zero(condition.value);
}

/// The coefficients over one face.
struct Sounding
{
  int site;
  WallFlow flow;
  double height;
  Coefficients at_wall{};
  /// n·D n there, and the height up to which it stays below twice that.
  double diffusion = 0, sublayer = HUGE_VAL;
};

/// Descends toward the wall, for as long as the diffusion keeps falling.
void sound(const CaseGeometry &geometry, CoefficientFields fields, const double time,
           std::vector<Sounding> &soundings)
{
  const FaceMesh &mesh = geometry.mesh;
  std::vector<Point> velocities;
  for (int d = 0; d < mesh.dim; ++d)
    fields.velocity[d] = {[&velocities, d](const Samples &samples, double *values)
                          {
                            for (std::size_t i = 0; i < samples.size; ++i)
                              values[i] = velocities[i][d];
                          },
                          true, false, std::nullopt, ""};

  std::vector<std::vector<double>> diffusions(soundings.size());
  std::vector<std::size_t> open(soundings.size());
  std::iota(open.begin(), open.end(), 0);
  for (int level = 1; level <= n_halvings && !open.empty(); ++level)
  {
    std::vector<Point> points, normals;
    std::vector<std::uint32_t> origins;
    velocities.clear();
    for (const std::size_t k : open)
    {
      const Sounding &sounding = soundings[k];
      const int face = mesh.n_inner_faces() + sounding.site;
      const double height = std::ldexp(sounding.height, -level);
      normals.push_back(unit_normal(geometry.faces[face].area));
      points.push_back(sum(geometry.faces[face].x, scaled(normals.back(), -height)));
      origins.push_back(mesh.owners[face]);
      velocities.push_back(sum(sum(sounding.flow.slip, scaled(sounding.flow.shear, height)),
                               scaled(normals.back(), sounding.flow.outflow)));
    }
    const std::vector<Coefficients> samples =
        fields.evaluate({points.size(), points.data(), origins.data(), time});
    std::vector<std::size_t> still_open;
    for (std::size_t i = 0; i < open.size(); ++i)
    {
      std::vector<double> &seen = diffusions[open[i]];
      seen.push_back(samples[i].diffusion_along(normals[i]));
      soundings[open[i]].at_wall = samples[i];
      if (level == 1 || seen.back() < 0.95 * seen[level - 2])
        still_open.push_back(open[i]);
    }
    open = std::move(still_open);
  }

  for (std::size_t k = 0; k < soundings.size(); ++k)
  {
    Sounding &sounding = soundings[k];
    sounding.diffusion = diffusions[k].back();
    for (int level = 1; diffusions[k][level - 1] > 2 * sounding.diffusion; ++level)
      sounding.sublayer = std::ldexp(sounding.height, -level - 1);
  }
}

/// A layer fades like exp(−s/δ), where D = a·n δ + r δ². The rate r adds up the reaction, the
/// @p rate_in_time, and the flow's passage at the height δ along a wall of this @p reach.
double width_of(const Sounding &sounding, const double reach, const double rate_in_time)
{
  const double inflow = std::max(-sounding.flow.outflow, 0.0);
  const double in_time = sounding.at_wall.capacity * rate_in_time;
  // What the flow carries in is a front, and no layer at the wall.
  const auto unless_carried = [&](const double rate)
  { return inflow * inflow < sounding.diffusion * rate ? rate : 0; };
  const auto is_beyond = [&](const double width)
  {
    const double rate = std::max(sounding.at_wall.reaction, 0.0) + unless_carried(in_time) +
                        unless_carried(sounding.flow.speed(width) / reach);
    return (sounding.flow.outflow + rate * width) * width > sounding.diffusion;
  };
  double low = std::ldexp(sounding.height, -n_halvings), high = 16 * sounding.height;
  for (int k = 0; k < 16; ++k)
    (is_beyond(std::sqrt(low * high)) ? high : low) = std::sqrt(low * high);
  return high;
}

/// For each condition, the diagonal of the box around its faces.
std::vector<double> reaches_of(const CaseGeometry &geometry, const std::vector<DgLabel> &labels,
                               const std::size_t n_conditions)
{
  const FaceMesh &mesh = geometry.mesh;
  std::vector<std::array<Range, 3>> boxes(n_conditions);
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
    for (const int corner : mesh.faces[face])
      for (int d = 0; d < 3; ++d)
        boxes[labels[face - mesh.n_inner_faces()].label.condition][d].include(
            mesh.points[corner][d]);
  std::vector<double> reaches;
  reaches.reserve(boxes.size());
  for (const auto &[x, y, z] : boxes)
    reaches.push_back(length({x.high - x.low, y.high - y.low, z.high - z.low}));
  return reaches;
}
} // namespace
} // namespace layers

double cell_height(const CaseGeometry &geometry, const int site)
{
  const int face = geometry.mesh.n_inner_faces() + site;
  const CellMoments &cell = geometry.cells[geometry.mesh.owners[face]];
  const Point normal = unit_normal(geometry.faces[face].area);
  // A concave cell's centroid can lie anywhere.
  return std::max(2 * dot(difference(geometry.faces[face].x, cell.centroid), normal),
                  cell.thickness(normal) / 4);
}

bool LayerWidths::is_resolved(const CaseGeometry &geometry, const int site) const
{
  // Where a layer begins it is far thinner. Cells of half its width leave the flux 2.5 % off.
  return !(cell_height(geometry, site) > thinnest[site] / 4);
}

bool LayerWidths::are_resolved(const CaseGeometry &geometry) const
{
  for (int site = 0; site < static_cast<int>(thinnest.size()); ++site)
    if (!is_resolved(geometry, site))
      return false;
  return true;
}

void LayerWidths::include(const CaseGeometry &geometry, const Problem &problem,
                          const std::vector<DgLabel> &labels, const FlowRecord &record,
                          const double time, const TimeSettings &settings)
{
  std::vector<layers::Sounding> soundings;
  for (int site = 0; site < static_cast<int>(labels.size()); ++site)
    if (const layers::WallFlow flow(geometry, record, site);
        length(geometry.faces[geometry.mesh.n_inner_faces() + site].area) > 0 &&
        layers::makes_a_layer(problem.boundary.condition(labels[site].label, labels[site].normal),
                              flow.outflow))
      soundings.push_back({site, flow, cell_height(geometry, site)});
  // Data that fail here may be sound where the method looks. If not, it will say so.
  if (attempt([&] { layers::sound(geometry, problem.coefficients, time, soundings); }))
    return;

  const std::vector<double> reaches =
      layers::reaches_of(geometry, labels, problem.boundary.conditions().size());
  const double step_rate = settings.steady() ? 0 : 1 / settings.step;
  const double run_rate = settings.steady() ? 0 : std::min(1 / settings.end_time, step_rate);
  for (const layers::Sounding &sounding : soundings)
    if (const int site = sounding.site; sounding.diffusion > 0)
    {
      const double reach = reaches[labels[site].label.condition];
      thinnest[site] = std::min(
          {thinnest[site], layers::width_of(sounding, reach, step_rate), sounding.sublayer});
      thickest[site] = std::max(
          thickest[site], std::min(layers::width_of(sounding, reach, run_rate), sounding.sublayer));
    }
}
} // namespace bmz
