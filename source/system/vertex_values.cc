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
void check_within_bounds(const Discretization &discretization,
                         const std::vector<VertexUnknown> &vertices,
                         const std::vector<double> &values, const Field &field, const double time)
{
  const MethodSettings &method = discretization.method;
  // Data such as sin(π x) miss a bound of 0 by round-off, so that gets a slack too.
  const double width = std::min(method.high - method.low, 1.0);
  const auto slack = [width](const double bound)
  { return round_off::sums * (width + std::abs(bound)); };
  for (std::size_t k = 0; k < values.size(); ++k)
    if (values[k] < method.low - slack(method.low) || values[k] > method.high + slack(method.high))
    {
      const Point &p = discretization.mesh.vertices[vertices[k].vertex];
      throw InputError(
          fmt::format("{}: the value {:.12g} at {}{} lies outside the bounds [{}, {}] from {}.",
                      field.place, values[k], describe(p, discretization.mesh.dim),
                      time > 0 ? fmt::format(", t = {:.7g},", time) : "", method.low, method.high,
                      method.bounds_place));
    }
}
} // namespace

std::vector<VertexUnknown> own_vertices(const Discretization &discretization)
{
  const LocalMesh &mesh = discretization.mesh;
  std::vector<int> positions(discretization.unknowns.n_owned, -1);
  std::vector<VertexUnknown> vertices;
  // A periodic vertex lies in several places. The cell with the least id decides, on any ranks.
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0; v < discretization.space(cell).element.n_vertices; ++v)
      if (const int i = discretization.unknowns.of(cell)[v]; i < discretization.unknowns.n_owned)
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

std::vector<double> interpolate(const Discretization &discretization,
                                const std::vector<VertexUnknown> &vertices, const Field &field,
                                const double time)
{
  SamplePoints points(discretization.mesh);
  for (const VertexUnknown &vertex : vertices)
    points.add(vertex.cell, discretization.mesh.vertices[vertex.vertex]);
  std::vector<double> values = points.evaluate(field, time);
  check_within_bounds(discretization, vertices, values, field, time);
  return values;
}

Range vertex_range(const Discretization &discretization, const Vector &u)
{
  Range range;
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
    for (int v = 0; v < discretization.space(cell).element.n_vertices; ++v)
      if (!discretization.mesh.in_layers[discretization.mesh.vertices_of(cell)[v]])
        range.include(u[discretization.unknowns.of(cell)[v]]);
  return {minimum(range.low, discretization.comm()), maximum(range.high, discretization.comm())};
}
} // namespace bmz
