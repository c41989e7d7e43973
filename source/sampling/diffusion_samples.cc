#include <bmz/sampling/diffusion_samples.h>

namespace bmz
{
std::vector<Coefficients> sample_diffusion(const SamplePoints &points,
                                           const CoefficientFields &fields, const double time)
{
  if (!fields.diffusion_is_scalar())
  {
    CoefficientFields needed = fields;
    needed.capacity = needed.reaction = constant_field(1, "");
    return points.evaluate(needed, time);
  }
  std::vector<Coefficients> values;
  values.reserve(points.size());
  for (const double diffusion : points.evaluate(fields.diffusion, time))
    values.push_back({diffusion});
  return values;
}
} // namespace bmz
