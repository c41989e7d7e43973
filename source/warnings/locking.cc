#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <cmath>

// A function that bends along a direction n has an interpolant with a slope across n. If diffusion
// is far stronger there, or the cell far thinner, that slope holds most of the energy, and acts as
// a diffusion along n. So a tensor across the grid and a flat obtuse cell lock alike: in the metric
// of D they are the same thing.

namespace bmz
{
namespace
{
/// About so many cells are sampled.
constexpr std::uint64_t n_sampled = 1000;
/// The leak is the false diffusion of the vertex functions over the true transport, for the longest
/// wave that fits the domain. The bubbles leave about a fiftieth of it, so from this one on that
/// wave is off by twice `far_off`.
constexpr double greatest_leak = 10;
/// A fraction of D's largest entry that makes D regular.
constexpr double least_eigenvalue = 1e-7;
/// Bubbles below this fraction of the solution's range belong to a linear one, which is exact.
constexpr double least_bubble = 1e-7;

/// Turns a @p direction toward that of the weakest diffusion, by two inverse iterations.
Point weakened(Point direction, Tensor tensor, const int dim)
{
  tensor.add_identity(least_eigenvalue * std::max({tensor(0, 0), tensor(1, 1), tensor(2, 2)}), dim);
  for (int round = 0; round < 2; ++round)
  {
    direction = solve_for(tensor, direction, dim);
    direction = scaled(direction, 1 / length(direction));
  }
  return direction;
}

/// The mean of ∇e·D∇e over a cell, for the error e in interpolating (n·x)²/2.
double interpolation_energy(const CellMap &map, const Coefficients &k, const Point &n)
{
  const CellRule &rule = cell_rule(map.cell.shape);
  const Point center = map.position(map.cell.center());
  const auto along = [&](const Point &p) { return dot(n, difference(map.position(p), center)); };
  const int size = map.cell.n_vertices();
  AtPoints<> values{};
  for (int v = 0; v < size; ++v)
    values[v] = std::pow(along(map.cell.vertices[v]), 2) / 2;
  double energy = 0;
  for (int q = 0; q < size; ++q)
  {
    Point slope{};
    for (int v = 0; v < size; ++v)
      slope = sum(slope, scaled(rule.gradients[q * size + v], values[v]));
    const Jacobian jacobian = map.jacobian(rule.points[q]);
    const Point error = difference(scaled(jacobian.push_forward(slope), 1 / jacobian.determinant),
                                   scaled(n, along(rule.points[q])));
    energy += dot(error, k.diffusion_times(error)) / size;
  }
  return energy;
}

bool is_linear(const FinalSolution &solution, const int cell)
{
  const LocalSpace &space = solution.d.space(cell);
  const int first = solution.d.mesh.reference(cell).n_vertices();
  const int *unknowns = solution.d.unknowns.of(cell);
  return space.n_skeleton > first &&
         std::all_of(unknowns + first, unknowns + space.n_skeleton,
                     [&](const int i)
                     { return std::abs(solution.u[i]) < least_bubble * solution.width(); });
}

/// Whether a cell locks, in a domain whose bounding box has these @p sides.
bool locks(const FinalSolution &solution, const int cell, const Point &sides)
{
  const LocalMesh &mesh = solution.d.mesh;
  const CellMap map = mesh.map(cell);
  std::vector<Point> edges;
  for (const std::vector<int> &ends : map.cell.edges())
    edges.push_back(difference(mesh.vertex(cell, ends[1]), mesh.vertex(cell, ends[0])));
  const Coefficients k = SamplePoints::in_cells(mesh, {cell, cell + 1})
                             .evaluate(solution.d.problem.coefficients, solution.time)[0];
  const Tensor tensor = k.diffusion_tensor(mesh.dim);
  // The periodic patches of a cell with a short edge let it bend.
  const auto is_short = [least = map.longest_edge() / slender_aspect](const Point &edge)
  { return length(edge) < least; };
  if (tensor.is_zero() || std::any_of(edges.begin(), edges.end(), is_short))
    return false;

  const auto leaks_along = [&](const Point &edge)
  {
    const Point n = weakened(edge, tensor, mesh.dim);
    const double reach = dot({std::abs(n[0]), std::abs(n[1]), std::abs(n[2])}, sides) / M_PI;
    const double transport = k.diffusion_along(n) + std::abs(dot(k.velocity, n)) * reach +
                             solution.turnover(k) * reach * reach;
    return interpolation_energy(map, k, n) > greatest_leak * transport * reach * reach;
  };
  return std::any_of(edges.begin(), edges.end(), leaks_along);
}
} // namespace

void check_locking(const FinalSolution &solution, const Notify &notify)
{
  const DiscreteProblem &d = solution.d;
  const Point sides = extent(d.mesh, d.comm());
  const std::uint64_t stride = ((d.mesh.n_global_cells - d.mesh.n_layer_cells) / n_sampled) | 1U;
  double sampled = 0;
  double locked = 0;
  Spot spot;
  const auto examine = [&](const int cell)
  {
    const double volume =
        d.mesh.reference(cell).volume * d.mesh.map(cell).center_jacobian().determinant;
    sampled += volume;
    if (is_linear(solution, cell) || !locks(solution, cell, sides))
      return;
    locked += volume;
    spot.offer({0, d.mesh.cells[cell], center_of(d.mesh, cell)});
  };
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    if (d.mesh.cells[cell].id % stride == 0 && !d.mesh.is_layer(cell))
      attempt([&] { examine(cell); });
  if (sum(locked, d.comm()) <= far_off * sum(sampled, d.comm()))
    return;

  const Point point = spot.best(d.comm()).point;
  const std::string place = describe(point, d.mesh.dim);
  notify(d.problem.coefficients.diffusion_is_scalar()
             ? warning("flat-cells", {"", point},
                       "many cells are flat and have an angle near 180 degrees, as at "
                       "{}. They smear the solution along their length, so it may be far off. "
                       "Use thin cells with near right angles.",
                       place)
             : warning("tensor-across-cells", {"", point},
                       "the diffusion is strongly anisotropic, and the cells do not "
                       "follow its strong direction, as at {}. More leaks across that "
                       "direction than truly diffuses, so the solution may be far off. Align "
                       "the cells with it, or refine the mesh.",
                       place));
}
} // namespace bmz
