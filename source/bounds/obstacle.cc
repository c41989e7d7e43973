#include <bmz/base/dense.h>
#include <bmz/base/parallel.h>
#include <bmz/bounds/obstacle.h>
#include <bmz/error.h>
#include <bmz/system/assembly.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
using Residual = SinkLaw::Residual;

/// Where u only touches a bound, the method's error passes it by a small fraction of what the sink
/// takes on the way through a cell. Up to this fraction, that is left to the limiter.
constexpr double tolerated_fraction = 0.1;
/// The error allowed in a gap, as a fraction of the solution's size.
constexpr double relative_tolerance = 1e-10;
constexpr int most_iterations = 200;
/// From a good start, so many whole steps are tried without smoothing.
constexpr int most_plain_iterations = 6;
/// The line search shortens a step by this factor, down to this length.
constexpr double backtracking = 0.5, shortest_step = 1e-3;
/// A whole step multiplies the smoothing by this.
constexpr double smoothing_fall = 0.1;

double signed_bound(const Sink &sink, const MethodSettings &method)
{
  return sink.sign > 0 ? method.low : -method.high;
}

double product(const double *a, const double *b, const int n)
{
  return std::inner_product(a, a + n, b, 0.0);
}
} // namespace

ObstacleProblem::ObstacleProblem(ImplicitSystem &system, const StageEquation &equation,
                                 const std::vector<Sink> &sinks, SparseMatrix &matrix, Vector &load,
                                 Vector &w)
    : system(system), discrete(system.discrete), equation(equation), sinks(sinks), matrix(matrix),
      load(load), w(w)
{
  for (const Sink &sink : sinks)
  {
    sink_laws.emplace_back(sink, equation.stage);
    limits.push_back(signed_bound(sink, discrete.method));
  }
  if (const Stage &stage = equation.stage; stage.reach != 1 || stage.lag != 0)
  {
    const std::vector<double> now = values_of(equation.now.u);
    const std::vector<double> before = values_of(equation.now.previous);
    for (std::size_t k = 0; k < sinks.size(); ++k)
      limits[k] = stage.value_for(limits[k], now[k], before[k]);
  }
}

std::vector<double> ObstacleProblem::values_of(const Vector &u) const
{
  std::vector<double> values(sinks.size());
  CellVector coefficients{};
  for (std::size_t k = 0; k < sinks.size(); ++k)
  {
    if (k == 0 || sinks[k].cell != sinks[k - 1].cell)
      discrete.gather(sinks[k].cell, u, coefficients.data());
    values[k] = product(value_at(sinks[k], system).data(), coefficients.data(),
                        discrete.space(sinks[k].cell).size);
  }
  return values;
}

Vector ObstacleProblem::load_with(const std::vector<double> &forces) const
{
  const DiscreteProblem &d = discrete;
  Vector result = load;
  for (std::size_t k = 0; k < sinks.size(); ++k)
    if (forces[k] != 0)
    {
      const int cell = sinks[k].cell;
      const CellVector column = load_at(sinks[k], system);
      for (int i = 0, n = d.space(cell).n_skeleton; i < d.space(cell).size; ++i)
        result[i < n ? d.unknowns.of(cell)[i] : d.interior_start(cell) + i - n] +=
            forces[k] * column[i];
    }
  d.unknowns.collect(result.data());
  return result;
}

/// Finds the interior unknowns and the gaps from the skeleton unknowns and the forces.
void ObstacleProblem::complete(Iterate &iterate) const
{
  system.cell_systems().recover(load_with(iterate.forces), iterate.w);
  iterate.gaps = values_of(iterate.w);
  for (std::size_t k = 0; k < sinks.size(); ++k)
    iterate.gaps[k] -= limits[k];
}

ObstacleProblem::CellLaw ObstacleProblem::linearize(const std::size_t first, const std::size_t last,
                                                    const double smoothing) const
{
  const int cell = sinks[first].cell;
  const LocalSpace &space = discrete.space(cell);
  const int m = static_cast<int>(last - first);
  const int n = space.n_skeleton;
  const int width = m + n + 1;
  const double *recovery = system.cell_systems().interior_from_skeleton(cell);
  std::vector<CellVector> loads;
  for (std::size_t k = first; k < last; ++k)
    loads.push_back(load_at(sinks[k], system));
  CellVector x{};
  discrete.gather(cell, present.w, x.data());

  // Each row says A λ + B x = c, and lies there as [A B c].
  std::vector<double> rows(std::size_t(m) * width);
  for (int i = 0; i < m; ++i)
  {
    const std::size_t k = first + i;
    const Residual r = sink_laws[k].residual(present.forces[k], present.gaps[k], smoothing);
    const CellVector value = value_at(sinks[k], system);
    double *row = &rows[std::size_t(i) * width];
    for (int j = 0; j < m; ++j)
      row[j] = r.by_gap * product(value.data() + n, loads[j].data() + n, space.n_interior);
    row[i] += r.by_force;
    for (int j = 0; j < n; ++j)
      row[m + j] = r.by_gap * (value[j] + product(value.data() + n,
                                                  recovery + std::ptrdiff_t(j) * space.n_interior,
                                                  space.n_interior));
    row[m + n] = product(row, &present.forces[first], m) + product(row + m, x.data(), n) - r.value;
  }
  solve_in_place(rows.data(), m, width);
  CellLaw law{first, last, {}};
  for (auto row = rows.begin(); row != rows.end(); row += width)
    law.rows.insert(law.rows.end(), row + m, row + width);
  return law;
}

void ObstacleProblem::add_to_matrix(const CellLaw &law) const
{
  const int *indices = discrete.unknowns.of(sinks[law.first].cell);
  const int n = discrete.space(sinks[law.first].cell).n_skeleton;
  std::vector<double> entries(std::size_t(n) * n, 0.0);
  for (std::size_t k = law.first; k < law.last; ++k)
  {
    const CellVector column = load_at(sinks[k], system);
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        entries[i * n + j] += column[i] * law.rows[(k - law.first) * (n + 1) + j];
  }
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      add_entry(discrete.unknowns, indices[i], indices[j], entries[i * n + j], matrix);
}

/// Solves the equation with the forces' laws linearised at the present iterate.
ObstacleProblem::Iterate ObstacleProblem::newton_target(const double smoothing)
{
  Iterate target{present.w, std::vector<double>(sinks.size(), 0.0), {}};
  std::vector<CellLaw> laws;
  for (std::size_t first = 0, last = 0; first < sinks.size(); first = last)
  {
    bool is_idle = true;
    for (; last < sinks.size() && sinks[last].cell == sinks[first].cell; ++last)
    {
      const Residual r =
          sink_laws[last].residual(present.forces[last], present.gaps[last], smoothing);
      is_idle = is_idle && r.value == 0 && r.by_gap == 0 && present.forces[last] == 0;
    }
    if (!is_idle)
      laws.push_back(linearize(first, last, smoothing));
  }
  const auto set_forces = [&](const Vector &skeleton)
  {
    CellVector x{};
    for (const CellLaw &law : laws)
    {
      discrete.gather(sinks[law.first].cell, skeleton, x.data());
      const int n = discrete.space(sinks[law.first].cell).n_skeleton;
      for (std::size_t k = law.first; k < law.last; ++k)
      {
        const double *row = &law.rows[(k - law.first) * (n + 1)];
        target.forces[k] = row[n] - product(row, x.data(), n);
      }
    }
  };

  Vector original(matrix.values.size(), 0.0);
  matrix.values.swap(original);
  for (const CellLaw &law : laws)
    add_to_matrix(law);
  matrix.compress();
  for (std::size_t p = 0; p < original.size(); ++p)
    matrix.values[p] += original[p];
  system.linear_solver().prepare(system.dirichlet.fixed);
  set_forces(Vector(w.size(), 0.0));
  system.linear_solver().solve(load_with(target.forces), target.w);
  discrete.unknowns.distribute(target.w.data());
  matrix.values.swap(original);

  set_forces(target.w);
  complete(target);
  return target;
}

/// Goes toward the @p target, with @p search only as far as the residual falls. Returns how far.
double ObstacleProblem::advance(const Iterate &target, const double smoothing, const bool search)
{
  double length = 1;
  const auto between = [&length](const double a, const double b) { return a + length * (b - a); };
  const auto squares = [&](const auto &mix)
  {
    const auto square = [&](const std::size_t k)
    {
      const Residual r = sink_laws[k].residual(mix(present.forces[k], target.forces[k]),
                                               mix(present.gaps[k], target.gaps[k]), smoothing);
      return std::pow(r.value / tolerance, 2);
    };
    return sum(sum_of(std::size_t{0}, sinks.size(), square), discrete.comm());
  };
  if (search)
  {
    const double before = squares([](const double a, double) { return a; });
    while (length > shortest_step && squares(between) > std::max(before, 1.0))
      length *= backtracking;
  }
  const auto move = [&](auto &values, const auto &goal)
  { std::transform(values.begin(), values.end(), goal.begin(), values.begin(), between); };
  move(present.w, target.w);
  move(present.forces, target.forces);
  move(present.gaps, target.gaps);
  return length;
}

double ObstacleProblem::largest_residual() const
{
  double largest = 0;
  for (std::size_t k = 0; k < sinks.size(); ++k)
    largest = std::max(
        largest, std::abs(sink_laws[k].residual(present.forces[k], present.gaps[k], 0).value));
  return maximum(largest, discrete.comm());
}

double ObstacleProblem::worst_violation() const
{
  double worst = 0;
  for (const double gap : present.gaps)
    worst = std::max(worst, -gap);
  return maximum(worst, discrete.comm());
}

bool ObstacleProblem::sinks_overdraw() const
{
  bool any = false;
  for (std::size_t k = 0; k < sinks.size(); ++k)
  {
    const double error = tolerated_fraction * sinks[k].strength / sink_laws[k].stiffness;
    any = any || -present.gaps[k] > std::max({tolerance, error, sinks[k].leeway});
  }
  return anywhere(any, discrete.comm());
}

/// Newton's method can cycle on a clamp. So after the plain iterations the clamp is smoothed, and
/// the smoothing falls as the steps succeed (Chen, Harker, Kanzow, Smale).
void ObstacleProblem::iterate(const int plain_iterations)
{
  double smoothing = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    if (iteration == plain_iterations)
      smoothing = std::max(worst_violation(), largest_residual());
    const double length =
        advance(newton_target(smoothing), smoothing, iteration >= plain_iterations);
    if (largest_residual() <= tolerance)
      return system.linear_solver().prepare(system.dirichlet.fixed);
    smoothing *= 1 - length * (1 - smoothing_fall);
  }
  throw RunError("The iteration for Method/Bounds did not converge. Check that the problem is "
                 "stable, or run without them.");
}

void ObstacleProblem::solve(const bool warm)
{
  present.forces.assign(sinks.size(), 0.0);
  if (warm)
  {
    const std::vector<double> values = values_of(equation.now.u);
    for (std::size_t k = 0; k < sinks.size(); ++k)
      present.forces[k] = sink_laws[k].force(equation.stage.reach *
                                             (values[k] - signed_bound(sinks[k], discrete.method)));
    discrete.unknowns.update_ghosts(w.data());
  }
  else
    system.linear_solver().solve(load, w);
  discrete.unknowns.distribute(w.data());
  present.w = w;
  complete(present);

  double size = 0;
  for (const double value : present.w)
    size = std::max(size, std::abs(value));
  for (std::size_t k = 0; k < sinks.size(); ++k)
    size = std::max(size, sinks[k].strength / sink_laws[k].stiffness);
  tolerance = relative_tolerance * maximum(size, discrete.comm());
  if (!warm && !sinks_overdraw())
    return;
  iterate(warm ? most_plain_iterations : 0);
  w = present.w;
  load = load_with(present.forces);
}

bool ObstacleProblem::acts() const
{
  bool any = false;
  for (std::size_t k = 0; k < sinks.size(); ++k)
    any = any || present.forces[k] > tolerance * sink_laws[k].stiffness;
  return anywhere(any, discrete.comm());
}

double ObstacleProblem::total_force() const
{
  return sum(sum_of(std::size_t{0}, sinks.size(),
                    [&](const std::size_t k)
                    { return sinks[k].sign * sinks[k].weight * present.forces[k]; }),
             discrete.comm());
}
} // namespace bmz
