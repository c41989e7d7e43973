#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/sampling/sampling.h>
#include <bmz/wall_layers/layer_estimate.h>
#include <bmz/warnings/method_limits.h>

#include <fmt/core.h>

#include <cmath>

namespace bmz
{
namespace
{
/// The flux α u − g is a difference of numbers that are larger than it by α over the cell's
/// conductance. The linear solver leaves u twelve digits.
constexpr double greatest_stiffness = 1e12;

bool is_stiff(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const double alpha = SamplePoints::on_side(d.mesh, face.cell, face.side)
                           .evaluate(d.condition(face).alpha, time)[0];
  const Coefficients k = SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1})
                             .evaluate(d.problem.coefficients, time)[0];
  const double height = height_over(d.mesh.map(face.cell), face.side);
  const double conductance =
      k.diffusion_along(face.normal) / height + length(k.velocity) + std::abs(k.reaction) * height;
  return conductance > 0 && alpha > greatest_stiffness * conductance;
}
} // namespace

void check_stiff_robin(const DiscreteProblem &d, const double time, const Notify &notify)
{
  double first_part = HUGE_VAL;
  for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
    if (const LabeledFace &face = d.faces[f]; d.condition(face).kind == ConditionKind::robin)
      attempt(
          [&]
          {
            if (is_stiff(d, face, time))
              first_part = std::min<double>(first_part, part_of(d, face));
          });
  first_part = minimum(first_part, d.comm());
  if (std::isfinite(first_part))
    notify(warning("stiff-robin", {part_name(d, static_cast<int>(first_part))},
                   "the Robin condition of {} has so large an alpha that its flux, "
                   "alpha u - g, may be lost in round-off. Give the part the Dirichlet value "
                   "g/alpha, which has the same solution.",
                   quoted_part(d, static_cast<int>(first_part))));
}
} // namespace bmz
