#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/error.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/vertex_values.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
void check_within_bounds(const DiscreteProblem &discrete,
                         const std::vector<VertexUnknown> &vertices,
                         const std::vector<double> &values, const Field &field, const double time)
{
  const MethodSettings &method = discrete.method;
  // Data such as sin(π x) miss a bound of 0 by round-off, so that gets a slack too.
  const double width = std::min(method.high - method.low, 1.0);
  const auto slack = [width](const double bound)
  { return round_off::sums * (width + std::abs(bound)); };
  for (std::size_t k = 0; k < values.size(); ++k)
    if (values[k] < method.low - slack(method.low) || values[k] > method.high + slack(method.high))
    {
      const Point &p = discrete.mesh.vertices[vertices[k].vertex];
      throw InputError(
          fmt::format("{}: the value {:.12g} at {}{} lies outside the bounds [{}, {}] from {}.",
                      field.place, values[k], describe(p, discrete.mesh.dim),
                      time > 0 ? fmt::format(", t = {:.7g},", time) : "", method.low, method.high,
                      method.bounds_place));
    }
}

/// Of the @p value at each vertex of the user's mesh, given its cell and its unknown.
template <typename Value>
Range range_outside_layers(const DiscreteProblem &discrete, const Value &value)
{
  Range range;
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
    for (int v = 0; v < discrete.space(cell).element.n_vertices; ++v)
      if (!discrete.mesh.in_layers[discrete.mesh.vertices_of(cell)[v]])
        range.include(value(cell, discrete.unknowns.of(cell)[v]));
  return over_ranks(range, discrete.comm());
}
} // namespace

std::vector<VertexUnknown> own_vertices(const DiscreteProblem &discrete)
{
  const LocalMesh &mesh = discrete.mesh;
  std::vector<int> positions(discrete.unknowns.n_owned, -1);
  std::vector<VertexUnknown> vertices;
  // A periodic vertex lies in several places. The cell with the least id decides, on any ranks.
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0; v < discrete.space(cell).element.n_vertices; ++v)
      if (const int i = discrete.unknowns.of(cell)[v]; i < discrete.unknowns.n_owned)
      {
        const VertexUnknown here{i, cell, mesh.vertices_of(cell)[v]};
        if (positions[i] < 0)
        {
          positions[i] = static_cast<int>(vertices.size());
          vertices.push_back(here);
        }
        else if (mesh.cells[cell].id < mesh.cells[vertices[positions[i]].cell].id)
          vertices[positions[i]] = here;
      }
  return vertices;
}

std::vector<double> interpolate(const DiscreteProblem &discrete,
                                const std::vector<VertexUnknown> &vertices, const Field &field,
                                const double time)
{
  SamplePoints points(discrete.mesh);
  for (const VertexUnknown &vertex : vertices)
    points.add(vertex.cell, discrete.mesh.vertices[vertex.vertex]);
  std::vector<double> values = points.evaluate(field, time);
  check_within_bounds(discrete, vertices, values, field, time);
  return values;
}

Range vertex_range(const DiscreteProblem &discrete, const Vector &u)
{
  return range_outside_layers(discrete, [&u](int /*cell*/, const int i) { return u[i]; });
}

Range shown_range(const DiscreteProblem &discrete, const Vector &w, const Range &bounds)
{
  return range_outside_layers(
      discrete, [&](const int cell, const int i)
      { return discrete.partition(cell) * std::clamp(w[i], bounds.low, bounds.high); });
}
} // namespace bmz
