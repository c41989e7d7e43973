#include <bmz/base/parallel.h>
#include <bmz/system/initial_value.h>
#include <bmz/system/vertex_values.h>

namespace bmz
{
Vector initial_value(const Discretization &discretization)
{
  Vector u;
  const auto set_vertices = [&]
  {
    u.assign(discretization.vector_size(), 0.0);
    const std::vector<VertexUnknown> vertices = own_vertices(discretization);
    const std::vector<double> values =
        interpolate(discretization, vertices, discretization.problem.initial_value, 0);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      u[vertices[k].index] = values[k];
  };
  collectively(discretization.comm(), set_vertices);
  discretization.unknowns.update_ghosts(u.data());
  return u;
}
} // namespace bmz
