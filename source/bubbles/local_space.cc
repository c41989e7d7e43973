#include <bmz/bubbles/cell_matrices.h>
#include <bmz/bubbles/local_space.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// Computes result = B · matrix, or with @p transposed matrix · Bᵀ, for the method's basis B.
void to_basis(const LocalSpace &space, const std::vector<double> &basis, const double *matrix,
              const int other, const bool transposed, double *result)
{
  const int n = space.element.n_functions;
  std::fill_n(result, space.size * other, 0.0);
  for (int i = 0; i < space.size; ++i)
    for (int f = 0; f < n; ++f)
      if (const double fraction = basis[i * n + f]; fraction != 0)
        for (int k = 0; k < other; ++k)
          result[transposed ? k * space.size + i : i * other + k] +=
              fraction * matrix[transposed ? k * n + f : f * other + k];
}
} // namespace

LocalSpace::LocalSpace(const Shape shape, const MethodSettings &method)
    : element(bmz::element(shape, method.bubbles_per_edge)),
      n_skeleton(method.n_patch_bubbles() > 0 ? element.n_skeleton : element.n_vertices),
      n_interior(method.name == Method::rfb ? 1
                 : method.has_bubbles()     ? element.n_vertices
                                            : 0),
      size(n_skeleton + n_interior), upwind(method.name == Method::supg)
{
}

std::vector<double> LocalSpace::basis(const Level *level) const
{
  const int n = element.n_functions;
  const int nv = element.n_vertices;
  std::vector<double> rows(std::size_t(size) * n, 0.0);
  for (int i = 0; i < n_skeleton; ++i)
    rows[i * n + i] = 1;
  double *interior = rows.data() + std::ptrdiff_t(n_skeleton) * n + element.n_skeleton;
  if (n_interior == 1)
  {
    // The bubble with load 1, scaled to mean 1.
    const double *moments = &level->matrices[LevelLayout(element, false).unit_load];
    const double mean = std::accumulate(moments, moments + nv, 0.0) / element.cell.volume;
    for (int i = 0; i < nv; ++i)
      for (int l = 0; l < nv; ++l)
        interior[i] += element.inverse_mass[i * nv + l] * moments[l] / mean;
  }
  else
    for (int i = 0; i < n_interior; ++i)
      interior[i * n + i] = 1;
  return rows;
}

void LocalSpace::restrict_to_basis(const Level &level, const CellMatrices &all,
                                   const CellMatrices &result) const
{
  const std::vector<double> functions = basis(&level);
  std::vector<double> rows(functions.size());
  for (const auto &[from, to] : {std::pair{all.form, result.form}, {all.mass, result.mass}})
    if (to != nullptr)
    {
      to_basis(*this, functions, from, element.n_functions, false, rows.data());
      to_basis(*this, functions, rows.data(), size, true, to);
    }
  to_basis(*this, functions, all.load, element.n_vertices, false, result.load);
  to_basis(*this, functions, all.integrals, 2, true, result.integrals);
}
} // namespace bmz
