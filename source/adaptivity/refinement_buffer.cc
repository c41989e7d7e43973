#include <bmz/adaptivity/refinement_buffer.h>
#include <bmz/base/parallel.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>
#include <cmath>
#include <utility>

// A vertex's *reach* is the depth that it asks for, plus the fraction of a period that is left when
// the front gets there.

namespace bmz
{
namespace
{
/// The fraction of a period with which a front starts. No round Courant number is a multiple of it,
/// so round-off decides nothing.
constexpr double whole_period = 0.9973;
/// A direction leads downstream if its cosine with the flow is above this.
constexpr double least_cosine = 1e-3;

bool is_downstream(const Point &step, const Point &way)
{
  const double along = dot(step, way);
  return along > 0 && along * along > least_cosine * least_cosine * dot(step, step) * dot(way, way);
}
} // namespace

RefinementBuffer::RefinementBuffer(const DiscreteProblem &discrete, const double time,
                                   const double length)
    : d(discrete), ways(d.mesh.n_owned)
{
  const auto sample = [&](const CellRange &cells)
  {
    const std::vector<Point> velocities =
        SamplePoints::in_cells(d.mesh, cells).evaluate(d.problem.coefficients.velocity, time);
    auto next = velocities.begin();
    for (int cell = cells.first; cell < cells.last; ++cell)
      for (int q = 0, n = d.space(cell).element.n_vertices; q < n; ++q)
        ways[cell] = sum(ways[cell], scaled(*next++, length / d.capacity(cell, q) / n));
  };
  const std::vector<CellRange> chunks = cell_chunks(d.mesh.n_owned);
  collectively(d.comm(), [&] { std::for_each(chunks.begin(), chunks.end(), sample); });
}

double RefinementBuffer::courant_number(const int cell) const
{
  const Jacobian jacobian = d.mesh.map(cell).center_jacobian();
  return length(jacobian.pull_back(ways[cell])) / jacobian.determinant;
}

bool RefinementBuffer::pass_through(const int cell, const double period, Vector &reaches) const
{
  const int *indices = d.unknowns.of(cell);
  const int n = d.space(cell).element.n_vertices;
  bool rose = false;
  for (int from = 0; from < n; ++from)
    for (int to = 0; to < n && reaches[indices[from]] > 1; ++to)
    {
      if (reaches[indices[to]] >= reaches[indices[from]])
        continue;
      const Point step = difference(d.mesh.vertex(cell, to), d.mesh.vertex(cell, from));
      if (!is_downstream(step, ways[cell]))
        continue;
      const double reach =
          reaches[indices[from]] - dot(step, step) / (period * dot(step, ways[cell]));
      if (reach >= 1 && reach > reaches[indices[to]])
      {
        reaches[indices[to]] = reach;
        rose = true;
      }
    }
  return rose;
}

void RefinementBuffer::extend(const double period, std::vector<int> &needs) const
{
  const int n_cells = d.mesh.n_owned;
  Vector reaches(d.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < n_cells; ++cell)
    for (int v = 0; needs[cell] > 0 && v < d.space(cell).element.n_vertices; ++v)
    {
      double &reach = reaches[d.unknowns.of(cell)[v]];
      reach = std::max(reach, needs[cell] + whole_period);
    }

  // Sweeps in both directions, over the cells whose vertices have risen since their last turn.
  Vector passed(reaches.size(), 0.0);
  for (bool rose = true, forward = true; anywhere(rose, d.comm()); forward = !forward)
  {
    d.unknowns.maximize_at_owners(reaches.data());
    d.unknowns.update_ghosts(reaches.data());
    const Vector before = std::exchange(passed, reaches);
    rose = false;
    for (int k = 0; k < n_cells; ++k)
    {
      const int cell = forward ? k : n_cells - 1 - k;
      const int *first = d.unknowns.of(cell);
      if (std::any_of(first, first + d.space(cell).element.n_vertices,
                      [&](const int i) { return reaches[i] > before[i]; }))
        rose = pass_through(cell, period, reaches) || rose;
    }
  }

  for (int cell = 0; cell < n_cells; ++cell)
  {
    const int n = d.space(cell).element.n_vertices;
    Point center{};
    for (int v = 0; v < n; ++v)
      center = sum(center, scaled(d.mesh.vertex(cell, v), 1.0 / n));
    for (int v = 0; v < n; ++v)
      if (const auto depth = static_cast<int>(reaches[d.unknowns.of(cell)[v]]);
          depth > needs[cell] &&
          is_downstream(difference(center, d.mesh.vertex(cell, v)), ways[cell]))
        needs[cell] = depth;
  }
}
} // namespace bmz
