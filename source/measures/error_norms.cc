#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/measures/cell_values.h>
#include <bmz/measures/error_norms.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
/// The bubbles have layers along the submeshes' lines, and a point in one would swamp the gradient
/// norms. So this takes the first rule that stays clear of those lines, or else the clearest.
GaussRule clear_rule(const Shape shape, Tabulator &tabulator)
{
  const ReferenceCell &cell = reference_cell(shape);
  // A tetrahedron has no submesh, and these points once for each vertex.
  if (!cell.tiles_space())
    return {cell, 3};
  // As a fraction of a subcell.
  const double enough_clearance = cell.simplex ? 1e-3 : 2e-2;
  int best = 0;
  double best_clearance = -1;
  for (const int n : {4, 6, 8})
  {
    double clearance = 1;
    for (const Point &p : GaussRule(cell, n).points)
      clearance = std::min(clearance, tabulator.clearance(shape, p));
    if (clearance > best_clearance && best_clearance < enough_clearance)
    {
      best = n;
      best_clearance = clearance;
    }
  }
  return {cell, best};
}

/// The own cells within @p n_layers of the boundary. Cells that share a vertex are adjacent.
std::vector<bool> boundary_layers(const DiscreteProblem &d, const Partition &partition,
                                  const unsigned n_layers)
{
  std::vector<bool> reached(d.mesh.n_owned, false);
  if (n_layers == 0)
    return reached;
  Vector marks(partition.n_local(), 0.0);
  for (const LabeledFace &face : d.faces)
    for (const int v : d.space(face.cell).element.cell.sides[face.side])
      marks[d.unknowns.of(face.cell)[v]] = 1;
  // The wall layers are part of the first cell.
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    for (int v = 0; d.mesh.is_layer(cell) && v < d.space(cell).element.n_vertices; ++v)
      marks[d.unknowns.of(cell)[v]] = 1;
  for (unsigned layer = 0; layer < n_layers; ++layer)
  {
    partition.add_to_owners(marks.data());
    partition.update_ghosts(marks.data());
    const Vector before = std::exchange(marks, Vector(marks.size(), 0.0));
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const int *first = d.unknowns.of(cell);
      const int *last = first + d.space(cell).element.n_vertices;
      reached[cell] = std::any_of(first, last, [&](const int i) { return before[i] > 0; });
      if (reached[cell])
        std::for_each(first, last, [&](const int i) { marks[i] = 1; });
    }
    if (!anywhere(std::count(reached.begin(), reached.end(), false) > 0, partition.comm))
      break;
  }
  return reached;
}

/// Adds the @p error at one point of a cell whose longest edge is @p h to the norms' @p sums.
void add_point(const double weight, const Jacobian &jacobian, const Jet &error,
               const Point &velocity, const double h, std::array<double, 4> &sums)
{
  const Point slope = jacobian.push_forward(error.gradient);
  sums[0] += weight * jacobian.determinant * std::abs(error.value);
  sums[1] += weight * jacobian.determinant * error.value * error.value;
  sums[2] += weight / jacobian.determinant * dot(slope, slope);
  sums[3] += weight / jacobian.determinant * h * std::pow(dot(velocity, slope), 2);
}

/// In 3D, most cells of the wall layers have next to no volume, and their bubbles' values would
/// take most of a run's time.
std::vector<bool> find_slivers(const DiscreteProblem &d)
{
  constexpr double least_fraction = 0.01;
  std::vector<bool> slivers(d.mesh.n_owned, false);
  if (d.mesh.dim < 3 || d.mesh.n_layer_cells == 0 || d.method.name != Method::bmz)
    return slivers;
  const auto size = [&d](const int cell) { return d.mesh.map(cell).center_jacobian().determinant; };
  double total = 0;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    total += size(cell);
  const double mean = sum(total, d.comm()) / double(d.mesh.n_global_cells - d.mesh.n_layer_cells);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    slivers[cell] = d.mesh.is_layer(cell) && size(cell) < least_fraction * mean;
  return slivers;
}

Jet times(const Jet &jet, const double factor)
{
  return {factor * jet.value, scaled(jet.gradient, factor)};
}
} // namespace

ErrorIntegrator::ErrorIntegrator(const DiscreteProblem &discrete, const Partition &partition,
                                 Tabulator &tabulator, const unsigned margin, const bool repeated)
    : discrete(discrete), comm(partition.comm), tabulator(tabulator),
      in_margin(boundary_layers(discrete, partition, margin)), is_sliver(find_slivers(discrete))
{
  std::size_t most_points = 0;
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
    if (const Shape shape = discrete.mesh.cells[cell].shape; points[shape].empty())
    {
      const GaussRule rule = clear_rule(shape, tabulator);
      points[shape] = rule.points;
      weights[shape] = rule.weights;
      tabulated[shape] = table_points(discrete, shape, rule.points);
      most_points = std::max(most_points, tabulated[shape].size());
    }
  constexpr std::size_t most_bytes = std::size_t{1} << 30U;
  const std::size_t n_tables =
      std::min<std::size_t>(discrete.classes.representatives.size(),
                            std::count(is_sliver.begin(), is_sliver.end(), false));
  keep_tables =
      repeated && n_tables * most_points * discrete.largest_space().size * sizeof(Jet) < most_bytes;
}

bool ErrorIntegrator::margin_covers_all() const
{
  return !anywhere(std::count(in_margin.begin(), in_margin.end(), false) > 0, comm);
}

/// The exact solution's gradient is a central difference along the cell's own directions.
void ErrorIntegrator::add_cell(const int cell, const std::vector<Jet> &table,
                               const Snapshot &solution, std::array<double, 4> &sums) const
{
  constexpr double step = 1e-4;
  const DiscreteProblem &d = discrete;
  const CellMap map = d.mesh.map(cell);
  const std::vector<Point> &rule = points[d.mesh.cells[cell].shape];
  const int dim = in_margin[cell] ? 0 : d.mesh.dim;
  SamplePoints centers(d.mesh);
  SamplePoints stencils(d.mesh);
  centers.reserve(rule.size());
  stencils.reserve(2 * dim * rule.size());
  for (const Point &p : rule)
  {
    // The map is linear along each of those directions.
    const Point position = map.position(p);
    const Jacobian jacobian = map.jacobian(p);
    centers.add(cell, position);
    for (int k = 0; k < 2 * dim; ++k)
      stencils.add(cell,
                   sum(position, scaled(jacobian.tangents[k / 2], k % 2 == 0 ? step : -step)));
  }
  const std::vector<double> exact = centers.evaluate(*d.problem.exact_solution, solution.time);
  const std::vector<double> around = stencils.evaluate(*d.problem.exact_solution, solution.time);
  const std::vector<Point> velocity =
      centers.evaluate(d.problem.coefficients.velocity, solution.time);

  const CellValues in_cell(d, cell, solution, table);
  const double h = map.longest_edge();
  for (std::size_t q = 0; q < rule.size(); ++q)
  {
    const Jet jet = in_cell.at(q);
    Jet error{jet.value - exact[q], {}};
    for (int k = 0; k < dim; ++k)
      error.gradient[k] = jet.gradient[k] -
                          (around[2 * (q * dim + k)] - around[2 * (q * dim + k) + 1]) / (2 * step);
    add_point(weights[d.mesh.cells[cell].shape][q] * map.weight(rule[q]), map.jacobian(rule[q]),
              times(error, d.partition(cell)), scaled(velocity[q], 1 / d.partition(cell)), h, sums);
  }
}

/// Takes the error's projection onto the vertex functions, which needs no bubble's value.
void ErrorIntegrator::add_sliver(const int cell, const Snapshot &solution,
                                 std::array<double, 4> &sums) const
{
  const DiscreteProblem &d = discrete;
  const CellMap map = d.mesh.map(cell);
  const CellRule &rule = cell_rule(map.cell.shape);
  const int n = map.cell.n_vertices();
  const auto samples = SamplePoints::in_cells(d.mesh, {cell, cell + 1});
  const std::vector<double> exact = samples.evaluate(*d.problem.exact_solution, solution.time);
  const std::vector<Point> velocity =
      samples.evaluate(d.problem.coefficients.velocity, solution.time);
  CellVector u{};
  d.gather(cell, solution.u, u.data());

  AtPoints<> errors{};
  AtPoints<> at_vertices{};
  for (int q = 0; q < n; ++q)
  {
    for (int v = 0; v < n; ++v)
      errors[q] += rule.values[q * n + v] * (u[v] + u[d.space(cell).n_skeleton + v]);
    errors[q] = solution.held(errors[q]) - exact[q];
    for (int v = 0; v < n; ++v)
      at_vertices[v] += rule.to_vertices[v * n + q] * errors[q];
  }
  const double h = map.longest_edge();
  for (int q = 0; q < n; ++q)
  {
    Point slope{};
    for (int v = 0; v < n && !in_margin[cell]; ++v)
      slope = sum(slope, scaled(rule.gradients[q * n + v], at_vertices[v]));
    add_point(rule.weight, map.jacobian(rule.points[q]),
              times({errors[q], slope}, d.partition(cell)),
              scaled(velocity[q], 1 / d.partition(cell)), h, sums);
  }
}

ErrorNorms ErrorIntegrator::integrate(const Snapshot &solution)
{
  std::array<double, 4> sums{};
  const auto add = [&](const std::size_t cell, const std::vector<Jet> &table)
  { add_cell(static_cast<int>(cell), table, solution, sums); };
  collectively(comm,
               [&]
               {
                 tabulator.tabulate_all(solution.bubble_time, tabulated, add,
                                        keep_tables ? &tables : nullptr, is_sliver);
                 for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
                   if (is_sliver[cell])
                     add_sliver(cell, solution, sums);
               });
  sum_each(sums, comm);
  return {sums[0], std::sqrt(sums[1]), std::sqrt(sums[2]), std::sqrt(sums[3])};
}
} // namespace bmz
