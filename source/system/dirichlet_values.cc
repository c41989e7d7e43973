#include <bmz/system/dirichlet_values.h>

namespace bmz
{
std::vector<FixedValue> dirichlet_values(const Discretization &discretization,
                                         const Dirichlet &dirichlet, const double time)
{
  std::vector<FixedValue> result;
  for (std::size_t c = 0; c < dirichlet.vertices.size(); ++c)
  {
    const std::vector<VertexUnknown> &vertices = dirichlet.vertices[c];
    const Field &data = discretization.problem.boundary.conditions()[c].value;
    const std::vector<double> values = interpolate(discretization, vertices, data, time);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      result.push_back({vertices[k].index, values[k]});
  }
  return result;
}
} // namespace bmz
