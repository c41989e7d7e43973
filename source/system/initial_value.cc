#include <bmz/base/parallel.h>
#include <bmz/system/initial_means.h>
#include <bmz/system/initial_value.h>
#include <bmz/system/projection.h>
#include <bmz/system/vertex_values.h>

namespace bmz
{
Vector initial_value(const DiscreteProblem &discrete)
{
  Vector u;
  const auto set_vertices = [&]
  {
    u.assign(discrete.vector_size(), 0.0);
    const std::vector<VertexUnknown> vertices = own_vertices(discrete);
    const std::vector<double> values =
        interpolate(discrete, vertices, discrete.problem.initial_value, 0);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      u[vertices[k].index] = values[k];
  };
  // This also checks the data against the bounds.
  collectively(discrete.comm(), set_vertices);
  if (discrete.method.data == Data::projected && discrete.problem.initial_value.varies_in_space)
    return InitialMeans(discrete).project();
  discrete.unknowns.update_ghosts(u.data());
  return u;
}

std::vector<double> initial_integrals(const DiscreteProblem &d, const Vector &u)
{
  std::vector<double> integrals(d.regions.n_groups(), 0.0);
  CellVector local{};
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = d.space(cell);
    d.gather(cell, u, local.data());
    // An element bubble has the moments of its vertex function.
    for (int v = 0; v < space.n_interior; ++v)
      local[v] += local[space.n_skeleton + v];
    const Projector projector(d, cell);
    for (int q = 0; q < projector.size(); ++q)
      for (int v = 0; v < projector.size(); ++v)
        integrals[d.regions.group(cell)] += projector.weight(q) * projector.value(q, v) * local[v];
  }
  return integrals;
}
} // namespace bmz
