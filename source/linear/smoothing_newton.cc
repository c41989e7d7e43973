#include <bmz/base/parallel.h>
#include <bmz/linear/bounded_solver.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// With the bubbles around it free, a vertex is only about this stiff, as a share of its row's
/// size.
constexpr double stiffness_share = 0.05;

/// Keeps the shift of an unknown that a bound holds finite.
constexpr double least_freedom = 1e-12;

/// By how much the residual of each Newton step's linear system has to fall.
constexpr double forcing_term = 1e-3;

/// The line search shortens a step by this factor, down to this length.
constexpr double backtracking = 0.6, shortest_step = 1e-3;

/// The smoothing starts at this share of the error, and returns to it after a step shorter than so.
constexpr double smoothing_share = 0.1, stalled_step = 0.1;

/// A full step multiplies the smoothing by a factor between these.
constexpr double fastest_fall = 0.01, slowest_fall = 0.1;

struct Slope
{
  double value, derivative;
};

/// max(t, 0) with its kink rounded over a width μ: (t + √(t² + 4μ²)) / 2.
Slope ramp(const double t, const double mu)
{
  if (std::isinf(t))
    return {0, 0};
  constexpr double tiny = 1e-300; // Against 0 / 0
  const double root = std::sqrt(t * t + 4 * mu * mu) + tiny;
  const double value = t > 0 ? (t + root) / 2 : 2 * mu * mu / (root - t);
  return {value, value / root};
}

/// The inequality is the equation x = clamp(x − force / stiffness). Newton's method cycles on it,
/// so the clamp is smoothed, and the smoothing falls with the error (Chen, Harker, Kanzow, Smale).
class Newton
{
public:
  Newton(LinearSolver &solver, const Inequality &problem, Vector &x)
      : solver(solver), matrix(solver.matrix()), comm(matrix.partition.comm), problem(problem),
        x(x), n(matrix.partition.n_owned), forces(n), changes(n, 0.0), direction(x.size(), 0.0)
  {
    for (int i = 0; i < n; ++i)
      forces[i] = matrix.row_times(i, x.data()) - problem.b[i];
    for (const Bound &bound : problem.bounds)
      stiffnesses.push_back(stiffness_share * matrix.row_size(bound.index));
  }

  /// The largest error of a bounded unknown, and the root of the sum of squares.
  std::pair<double, double> errors(const double mu, const double length) const
  {
    double largest = 0;
    double squares = 0;
    for (std::size_t k = 0; k < problem.bounds.size(); ++k)
    {
      const double error = residual(k, mu, length).value;
      largest = std::max(largest, std::abs(error));
      squares += error * error;
    }
    return {maximum(largest, comm), std::sqrt(sum(squares, comm))};
  }

  /// Takes a damped step, and returns its length.
  double step(const double mu)
  {
    Vector load(n);
    Vector shifts(n, 0.0);
    for (int i = 0; i < n; ++i)
      load[i] = -forces[i];
    for (std::size_t k = 0; k < problem.bounds.size(); ++k)
    {
      const auto [error, held] = residual(k, mu, 0);
      const double weight = stiffnesses[k] / std::max(1 - held, least_freedom);
      shifts[problem.bounds[k].index] = weight * held;
      load[problem.bounds[k].index] = -weight * error;
    }
    solver.prepare(problem.fixed, shifts);
    std::fill(direction.begin(), direction.end(), 0.0);

    solver.solve(load, direction, forcing_term);
    for (int i = 0; i < n; ++i)
      changes[i] = matrix.row_times(i, direction.data());

    const double before = errors(mu, 0).second;

    double length = 1;
    while (length > shortest_step && errors(mu, length).second > before)
      length *= backtracking;
    for (int i = 0; i < matrix.partition.n_local(); ++i)
      x[i] += length * direction[i];
    for (int i = 0; i < n; ++i)
      forces[i] += length * changes[i];
    return length;
  }

private:
  /// x − clamp(z) at @p length along the direction, and the share of z that the bounds hold back.
  Slope residual(const std::size_t k, const double mu, const double length) const
  {
    const auto &[i, low, high] = problem.bounds[k];
    const double push = (forces[i] + length * changes[i]) / stiffnesses[k];
    const double z = x[i] + length * direction[i] - push;
    const Slope below = ramp(low - z, mu);
    const Slope above = ramp(z - high, mu);
    return {push - below.value + above.value, below.derivative + above.derivative};
  }

  LinearSolver &solver;
  const SparseMatrix &matrix;
  MPI_Comm comm;
  const Inequality &problem;
  Vector &x;
  int n;
  /// A x − b, its change along the direction, and the direction.
  Vector forces, changes, direction;
  std::vector<double> stiffnesses;
};
} // namespace

bool smoothing_newton(LinearSolver &solver, const Inequality &problem, Vector &x)
{
  constexpr int most_iterations = 200;
  Newton newton(solver, problem, x);
  const double first_mu = smoothing_share * newton.errors(0, 0).first;
  double mu = first_mu;
  bool converged = false;
  for (int iteration = 0; iteration < most_iterations && !converged; ++iteration)
  {
    const double length = newton.step(mu);
    const double error = newton.errors(0, 0).first;

    converged = error <= problem.tolerance && length == 1;
    // The smaller the smoothing, the fewer unknowns are in doubt, and the faster it may fall.
    const double fall = std::clamp(mu / (slowest_fall * first_mu), fastest_fall, slowest_fall);
    const double lower =
        std::max(mu * (1 - length * (1 - fall)), fall * newton.errors(mu, 0).first);
    mu = length < stalled_step ? std::max(mu, smoothing_share * error) : std::min(mu, lower);
  }
  solver.prepare(problem.fixed);
  return converged;
}
} // namespace bmz
