#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/measures/cell_means.h>
#include <bmz/measures/field_piece.h>
#include <bmz/measures/solution_measures.h>
#include <bmz/system/vertex_values.h>

#include <fmt/core.h>

namespace bmz
{
SolutionMeasures::SolutionMeasures(const Discretization &discretization, const Settings &settings,
                                   Notify notify)
    : discretization(discretization), settings(settings), notify(std::move(notify)),
      tabulator(discretization, settings.time.steady()),
      probes(discretization, settings.output.probes, discretization.comm()),
      walls(discretization, settings.output)
{
  for (std::size_t i = 0; i < settings.output.probes.size(); ++i)
    if (const Point &p = settings.output.probes[i]; !probes.found(i))
      throw InputError(fmt::format("{}: the point {} lies outside the mesh.",
                                   settings.output.probes_place, describe(p, settings.dim)));
}

Measures SolutionMeasures::measure(const Snapshot &solution)
{
  const Problem &problem = discretization.problem;
  const Range range = vertex_range(discretization, solution.u);
  Measures measures;
  measures.min = solution.held(range.low);
  measures.max = solution.held(range.high);
  measures.probes = probes.evaluate(solution, tabulator);
  if (!problem.exact_solution)
    return measures;
  if (!errors)
  {
    errors.emplace(discretization, discretization.unknowns, tabulator, settings.output.error_margin,
                   !settings.time.steady() && !problem.coefficients.vary_in_time());
    if (errors->margin_covers_all())
      notify("Warning: Output/Error margin leaves no cell, so the gradient norms are 0.");
  }
  measures.errors = errors->integrate(solution);
  return measures;
}

std::vector<std::optional<double>> SolutionMeasures::values_at(const Snapshot &solution,
                                                               const std::vector<Point> &points)
{
  Probes samples(discretization, points, discretization.comm());
  const std::vector<double> values = samples.evaluate(solution, tabulator);
  std::vector<std::optional<double>> result(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (samples.found(i))
      result[i] = values[i];
  return result;
}

FieldPiece SolutionMeasures::field(const Snapshot &solution, const unsigned subdivisions)
{
  FieldPiece piece;
  collectively(discretization.comm(),
               [&]
               {
                 piece = subdivisions <= 1 ? vertex_piece(discretization, solution)
                                           : subdivided_piece(discretization, solution,
                                                              int(subdivisions), tabulator);
                 add_flow(discretization, std::nextafter(solution.time, 0.0), piece);
                 if (settings.output.cell_means)
                   add_cell_means(discretization, solution.u, piece);
               });
  return piece;
}

std::vector<WallFace> SolutionMeasures::wall(const Snapshot &solution, const std::size_t number,
                                             const std::vector<double> &fluxes)
{
  return walls.faces(number, fluxes, solution, tabulator);
}
} // namespace bmz
