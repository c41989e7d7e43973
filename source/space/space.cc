#include <bmz/space/space.h>

#include <algorithm>

namespace bmz
{
Space::Space(std::shared_ptr<const SpaceData> parts, const MethodSettings &method)
    : data(std::move(parts))
{
  int most = 0;
  for (const Shape shape : all_shapes)
    if (reference_cell(shape).dim == mesh.dim && spaces[shape].emplace(shape, method).size > most)
    {
      most = space_of(shape).size;
      largest_shape = shape;
    }
}

void Space::scatter(const int cell, const double *coefficients, Vector &function) const
{
  const LocalSpace &local = space(cell);
  for (int i = 0; i < local.n_skeleton; ++i)
    function[unknowns.of(cell)[i]] = coefficients[i];
  std::copy_n(coefficients + local.n_skeleton, local.n_interior,
              function.data() + interior_start(cell));
}
} // namespace bmz
