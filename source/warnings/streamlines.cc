#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/quadrature.h>
#include <bmz/error.h>
#include <bmz/sampling/sampling.h>
#include <bmz/warnings/solvability.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

// Without diffusion and reaction, u at a point is its value at the inflow plus the integral of f
// along the streamline from there. Tracers follow some streamlines upstream. If one never arrives,
// and the integral keeps growing, there is no solution.

namespace bmz
{
namespace
{
/// n_tracers start. Of those that still circle after first_laps, n_suspects go on to all_laps,
/// which tells a closed streamline from any spiral that the mesh can resolve.
constexpr std::size_t n_tracers = 256, n_suspects = 8;
constexpr int first_laps = 2, all_laps = 50;
/// A tracer gives up after so many steps a lap, for each cell along a side of the mesh.
constexpr double steps_per_cell = 200;
/// A step's fraction of a cell, and the most that the velocity may change by in it.
constexpr double longest_stride = 0.5, shortest_stride = 1e-4, greatest_change = 0.2;
/// Round-off hides a diffusion below this fraction of the speed times the mesh's size.
constexpr double negligible_diffusion = 1e-16;
/// A tracer has stalled at this fraction of its greatest speed.
constexpr double stalled_fraction = 1e-8;
/// A source counts if this fraction of it is left: over the laps, or where the tracer stalls.
constexpr double net_fraction = 0.02;
/// No tracer starts in a tail of the source that is below this fraction of its peak.
constexpr double least_source = 1e-10;

enum class Fate : std::uint8_t
{
  moving,
  harmless,
  circling,
  stalled
};

struct Tracer
{
  std::uint32_t start = 0, cell = 0;
  Point position{};
  Fate fate = Fate::moving;
  double stride = longest_stride;
  /// A lap ends in this cell. It is chosen anew at doubling counts of steps, as in Brent's method.
  std::uint32_t mark = 0;
  std::uint64_t steps = 0, steps_at_mark = 8;
  int laps = 0, crossings_since_mark = 0;
  double top_speed = 0, top_source = 0;
  /// The integrals of f and |f| over time since the mark was set.
  double source = 0, source_size = 0;
};

/// Scatters the cells' ids over the mesh.
std::uint32_t scrambled(const std::uint32_t id)
{
  constexpr std::uint32_t golden = 2654435769U;
  return id * golden;
}

void keep_first(std::vector<Tracer> &tracers, const std::size_t n)
{
  std::sort(tracers.begin(), tracers.end(),
            [](const Tracer &a, const Tracer &b)
            { return scrambled(a.start) < scrambled(b.start); });
  tracers.resize(std::min(tracers.size(), n));
}

class SampledFlow
{
public:
  explicit SampledFlow(const DiscreteProblem &discrete);

  /// Tracers in cells where the source acts, the same on all ranks.
  std::vector<Tracer> release() const;
  /// Those of the @p tracers that stall or do so many @p laps, with a source.
  std::vector<Tracer> follow(std::vector<Tracer> tracers, int laps) const;

private:
  double value(const Field &field, int cell, const Point &p) const;
  Point upstream(int cell, const Point &p) const;
  void cross_side(Tracer &tracer, int cell, int side) const;
  void advance(Tracer &tracer, int cell) const;
  void step(Tracer &tracer, int cell, int laps) const;

  const LocalMesh &mesh;
  const Problem &problem;
  MPI_Comm comm;
  double size;
  std::unordered_map<std::uint32_t, int> own_cells;
};

SampledFlow::SampledFlow(const DiscreteProblem &d)
    : mesh(d.mesh), problem(d.problem), comm(d.comm()), size(length(extent(mesh, comm)))
{
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    own_cells[mesh.cells[cell].id] = cell;
}

double SampledFlow::value(const Field &field, const int cell, const Point &p) const
{
  double result = field.constant.value_or(0);
  if (!field.constant)
    field.evaluate({1, &p, &mesh.cells[cell].origin, 0, &cell}, &result);
  return result;
}

Point SampledFlow::upstream(const int cell, const Point &p) const
{
  Point result{};
  for (int k = 0; k < mesh.dim; ++k)
    result[k] = -value(problem.coefficients.velocity[k], cell, p);
  return result;
}

std::vector<Tracer> SampledFlow::release() const
{
  std::vector<Tracer> tracers;
  double peak = 0;
  const auto search = [&](const CellRange &cells, const double least)
  {
    // A point on a line of symmetry could lie on a separatrix.
    constexpr Point offset = {0.0371, 0.0113, 0};
    SamplePoints points(mesh);
    std::vector<Point> positions;
    for (int cell = cells.first; cell < cells.last; ++cell)
    {
      positions.push_back(
          mesh.map(cell).position(sum(cell_rule(mesh.cells[cell].shape).points[0], offset)));
      points.add(cell, positions.back());
    }
    const std::vector<double> source = points.evaluate(problem.source, 0);
    const std::vector<Coefficients> k = points.evaluate(problem.coefficients, 0);
    for (std::size_t i = 0; i < k.size(); ++i)
    {
      peak = std::max(peak, std::abs(source[i]));
      if (const std::uint32_t id = mesh.cells[cells.first + i].id;
          std::abs(source[i]) > least && k[i].reaction == 0 &&
          k[i].diffusion < negligible_diffusion * length(k[i].velocity) * size)
        tracers.push_back({id, id, positions[i]});
    }
    keep_first(tracers, n_tracers);
  };
  // The first pass only finds the peak.
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
    attempt([&] { search(cells, HUGE_VAL); });
  const double least = least_source * maximum(peak, comm);
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
    attempt([&] { search(cells, least); });
  tracers = gather_lists(tracers, comm);
  keep_first(tracers, n_tracers);
  return tracers;
}

void SampledFlow::cross_side(Tracer &tracer, const int cell, const int side) const
{
  int next = mesh.neighbors_of(cell)[side];
  if (mesh.hangs(cell, side))
  {
    const auto gap = [&](const HangingSide &behind) {
      return length(difference(mesh.side_center(behind.other, behind.other_side), tracer.position));
    };
    const HangingSides behind = mesh.hanging_behind(cell, side);
    next = std::min_element(behind.begin(), behind.end(),
                            [&](const HangingSide &a, const HangingSide &b)
                            { return gap(a) < gap(b); })
               ->other;
  }
  if (next == LocalMesh::no_neighbor)
  {
    tracer.fate = Fate::harmless;
    return;
  }
  if (!mesh.hangs(cell, side))
    tracer.position = mesh.motion_across(cell, side)(tracer.position);
  tracer.cell = mesh.cells[next].id;
  ++tracer.crossings_since_mark;
  // To go back and forth over one side is no lap.
  if (tracer.cell == tracer.mark && std::exchange(tracer.crossings_since_mark, 0) > 2)
    ++tracer.laps;
  if (tracer.laps == 0 && tracer.steps >= 2 * tracer.steps_at_mark)
  {
    tracer.mark = tracer.cell;
    tracer.steps_at_mark = tracer.steps;
    tracer.crossings_since_mark = 0;
    tracer.source = tracer.source_size = 0;
  }
}

/// One step of Runge and Kutta's classical method, or a shorter stride for the next try.
void SampledFlow::advance(Tracer &tracer, const int cell) const
{
  const Point p = tracer.position;
  const Point k1 = upstream(cell, p);
  const double speed = length(k1);
  const double source = value(problem.source, cell, p);
  tracer.top_speed = std::max(tracer.top_speed, speed);
  tracer.top_source = std::max(tracer.top_source, std::abs(source));
  if (value(problem.coefficients.reaction, cell, p) != 0 ||
      value(problem.coefficients.diffusion, cell, p) >
          negligible_diffusion * tracer.top_speed * size)
    tracer.fate = Fate::harmless;
  else if (speed <= stalled_fraction * tracer.top_speed)
    tracer.fate = std::abs(source) > net_fraction * tracer.top_source && !problem.feels_divergence()
                      ? Fate::stalled
                      : Fate::harmless;
  if (tracer.fate != Fate::moving)
    return;

  const Jacobian jacobian = mesh.map(cell).center_jacobian();
  const double dt = tracer.stride * jacobian.determinant / length(jacobian.pull_back(k1));
  const Point k2 = upstream(cell, sum(p, scaled(k1, dt / 2)));
  const Point k3 = upstream(cell, sum(p, scaled(k2, dt / 2)));
  const Point k4 = upstream(cell, sum(p, scaled(k3, dt)));
  if (std::max(length(difference(k2, k1)), length(difference(k4, k1))) > greatest_change * speed &&
      tracer.stride > shortest_stride * speed / tracer.top_speed)
  {
    tracer.stride /= 2;
    return;
  }
  tracer.position = sum(p, scaled(sum(sum(k1, k4), scaled(sum(k2, k3), 2)), dt / 6));
  tracer.stride = std::min(2 * tracer.stride, longest_stride);
  const double middle = value(problem.source, cell, sum(p, scaled(k2, dt / 2)));
  tracer.source += middle * dt;
  tracer.source_size += std::abs(middle) * dt;
}

void SampledFlow::step(Tracer &tracer, const int cell, const int laps) const
{
  const CellMap map = mesh.map(cell);
  std::optional<int> passed;
  double farthest = round_off::solves * map.center_jacobian().determinant;
  for (int side = 0; side < map.cell.n_sides(); ++side)
    if (const double beyond =
            dot(difference(tracer.position, mesh.side_center(cell, side)), side_normal(map, side));
        beyond > farthest)
    {
      farthest = beyond;
      passed = side;
    }
  const double most_steps =
      laps * steps_per_cell * std::pow(static_cast<double>(mesh.n_global_cells), 1.0 / mesh.dim);

  if (static_cast<double>(++tracer.steps) > most_steps)
    tracer.fate = Fate::harmless;
  else if (passed)
    cross_side(tracer, cell, *passed);
  else if (tracer.laps >= laps)
    tracer.fate = std::abs(tracer.source) > net_fraction * tracer.source_size ? Fate::circling
                                                                              : Fate::harmless;
  else
    advance(tracer, cell);
}

/// In each round, a rank moves the tracers in its own cells until they leave those.
std::vector<Tracer> SampledFlow::follow(std::vector<Tracer> tracers, const int laps) const
{
  for (Tracer &tracer : tracers)
    if (tracer.fate == Fate::circling)
      tracer.fate = Fate::moving;
  while (std::any_of(tracers.begin(), tracers.end(),
                     [](const Tracer &tracer) { return tracer.fate == Fate::moving; }))
  {
    std::vector<Tracer> own;
    for (Tracer &tracer : tracers)
    {
      const auto move = [&]
      {
        while (tracer.fate == Fate::moving && own_cells.count(tracer.cell) != 0)
          step(tracer, own_cells.at(tracer.cell), laps);
      };
      // Data fail where a step looks beyond the boundary.
      if (own_cells.count(tracer.cell) != 0 && !attempt(move) && tracer.fate != Fate::harmless)
        own.push_back(tracer);
    }
    tracers = gather_lists(own, comm);
  }
  return tracers;
}

/// Rules out most problems without a look at the mesh.
bool may_trap(const DiscreteProblem &d)
{
  const CoefficientFields &k = d.problem.coefficients;
  const bool turns =
      std::any_of(k.velocity.begin(), k.velocity.end(), std::mem_fn(&Field::varies_in_space));
  // No flow makes a constant diffusion above this negligible.
  constexpr double surely_felt = 1e-10;
  return !is_zero(d.problem.source) && k.diffusion_is_scalar() &&
         k.reaction.constant.value_or(0) == 0 && k.diffusion.constant.value_or(0) < surely_felt &&
         (turns || !d.problem.boundary.periodic_names().empty());
}
} // namespace

void check_streamlines(const DiscreteProblem &d)
{
  if (!may_trap(d))
    return;
  const SampledFlow flow(d);
  std::vector<Tracer> suspects = flow.follow(flow.release(), first_laps);
  keep_first(suspects, n_suspects);
  suspects = flow.follow(suspects, all_laps);
  keep_first(suspects, 1);
  if (suspects.empty())
    return;
  const Tracer &tracer = suspects[0];
  const std::string place = describe(tracer.position, d.mesh.dim);
  throw RunError(fmt::format(
      "The steady problem is singular, and has no solution: {}. With no diffusion and no reaction "
      "there, nothing takes away what the source adds. Give Equation/Diffusion its physical value, "
      "or set Time/End time to watch u grow.",
      tracer.fate == Fate::circling
          ? fmt::format("the source acts on a closed streamline through {}", place)
          : fmt::format("the source acts at {}, where the flow starts from rest", place)));
}
} // namespace bmz
