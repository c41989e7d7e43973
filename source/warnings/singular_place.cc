#include <bmz/system/vertex_values.h>
#include <bmz/warnings/solvability.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

namespace bmz
{
void throw_with_place(const DiscreteProblem &d, const SingularSystem &failure)
{
  const Vector &mode = *failure.mode;
  Spot peak;
  for (const VertexUnknown &vertex : own_vertices(d))
    if (!mode.empty() && std::isfinite(mode[vertex.index]))
      peak.offer({std::abs(mode[vertex.index]), d.mesh.cells[vertex.cell],
                  d.mesh.vertices[vertex.vertex]});
  peak = peak.best(d.comm());
  if (!(peak.score > 0))
    throw RunError(failure.what());
  throw RunError(fmt::format("{} Look first around {}, where the solution swells most.",
                             failure.what(), describe(peak.point, d.mesh.dim)));
}
} // namespace bmz
