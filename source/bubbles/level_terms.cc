#include <bmz/bubbles/level_terms.h>

#include <algorithm>

namespace bmz
{
LevelTerms::LevelTerms(const Element &element)
    : element(element), mass(std::size_t(element.n_bubbles) * element.n_bubbles, 0.0),
      sides(std::size_t(element.cell.n_sides()) * element.n_per_side * element.n_per_side, 0.0)
{
  advection.fill(mass);
  stiffness.fill(advection);
}

std::vector<double> LevelTerms::matrices(const ReferenceCoefficients &k, const bool with_mass) const
{
  const LevelLayout layout(element, with_mass);
  Matrix result(element.cell.unit_tiles.size() * layout.size, 0.0);
  for (const Tile &tile : element.cell.unit_tiles)
  {
    double *level = &result[std::size_t(tile.kind) * layout.size];
    for (int d = 0; d < element.dim; ++d)
    {
      add_multiple(tile.sign() * k.velocity[d], advection[d], level);
      for (int c = 0; c <= d; ++c)
        add_multiple(k.diffusion[c][d], stiffness[c][d], level);
    }
    add_multiple(k.reaction, mass, level);
    std::copy(sides.begin(), sides.end(), level + layout.sides);
    if (with_mass)
      std::copy(mass.begin(), mass.end(), level + layout.mass);
  }
  return result;
}

void add_multiple(const double factor, const LevelTerms::Matrix &matrix, double *result)
{
  if (factor != 0)
    for (std::size_t i = 0; i < matrix.size(); ++i)
      result[i] += factor * matrix[i];
}
} // namespace bmz
