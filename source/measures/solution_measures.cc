#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/measures/cell_means.h>
#include <bmz/measures/field_piece.h>
#include <bmz/measures/solution_measures.h>
#include <bmz/system/vertex_values.h>

#include <fmt/core.h>

namespace bmz
{
SolutionMeasures::SolutionMeasures(const DiscreteProblem &discrete, const Settings &settings,
                                   Notify notify)
    : discrete(discrete), settings(settings), notify(std::move(notify)),
      tabulator(discrete, settings.time.steady()),
      probes(discrete, settings.output.probes, discrete.comm()), walls(discrete, settings.output)
{
  for (std::size_t i = 0; i < settings.output.probes.size(); ++i)
    if (const Point &p = settings.output.probes[i]; !probes.found(i))
      throw InputError(fmt::format("{}: the point {} lies outside the mesh.",
                                   settings.output.probes_place, describe(p, settings.dim)));
}

void SolutionMeasures::measure(const Snapshot &solution, Measures &measures)
{
  const Problem &problem = discrete.problem;
  const Range range = shown_range(discrete, solution.u, solution.bounds);
  measures.min = range.low;
  measures.max = range.high;
  measures.probes = probes.evaluate(solution, tabulator);
  if (!problem.exact_solution)
    return;
  if (!errors)
  {
    errors.emplace(discrete, discrete.unknowns, tabulator, settings.output.error_margin,
                   !settings.time.steady() && !problem.coefficients.vary_in_time());
    if (errors->margin_covers_all())
      notify(warning("empty-margin", {"Output/Error margin"},
                     "Output/Error margin leaves no cell, so the gradient norms are 0."));
  }
  measures.errors = errors->integrate(solution);
}

std::vector<std::optional<double>> SolutionMeasures::values_at(const Snapshot &solution,
                                                               const std::vector<Point> &points)
{
  Probes samples(discrete, points, discrete.comm());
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
  collectively(discrete.comm(),
               [&]
               {
                 piece = subdivisions <= 1
                             ? vertex_piece(discrete, solution)
                             : subdivided_piece(discrete, solution, int(subdivisions), tabulator);
                 add_flow(discrete, std::nextafter(solution.time, 0.0), piece);
                 if (settings.output.cell_means)
                   add_cell_means(discrete, solution.u, piece);
               });
  return piece;
}

std::vector<WallFace> SolutionMeasures::wall(const Snapshot &solution, const std::size_t number,
                                             const std::vector<double> &fluxes)
{
  return walls.faces(number, fluxes, solution, tabulator);
}
} // namespace bmz
