#include <bmz/base/dense.h>
#include <bmz/base/sum_of.h>
#include <bmz/equation/carry_over.h>

#include <algorithm>

namespace bmz
{
namespace
{
using Matrix = std::vector<double>;

/// The Schur complement of the vertex functions in the mass matrix. The bubbles all but span Q1, so
/// a little is added to keep it definite.
Matrix rest_gram(const LocalSpace &space, const double *mass)
{
  const int n = space.size;
  const int nv = space.element.n_vertices;
  const int m = n - nv;
  Matrix projection(mass, mass + nv * n);
  solve_in_place(projection.data(), nv, n);
  Matrix gram;
  for (int i = nv; i < n; ++i)
    for (int j = nv; j < n; ++j)
      gram.push_back(mass[i * n + j] - sum_of(0, nv,
                                              [&](const int l)
                                              { return mass[i * n + l] * projection[l * n + j]; }));
  for (int i = 0; i < m; ++i)
    gram[i * m + i] += 1e-10 * mass[0];
  return gram;
}

/// Replaces @p a by the arithmetic and @p b by the harmonic mean of the two. Both tend to the
/// geometric mean, b from below.
void average(Matrix &a, Matrix &b, const int m)
{
  Matrix rows;
  for (int i = 0; i < m; ++i)
  {
    for (int j = 0; j < m; ++j)
      rows.push_back((a[i * m + j] + b[i * m + j]) / 2);
    rows.insert(rows.end(), &b[i * m], &b[i * m] + m);
  }
  solve_in_place(rows.data(), m, 2 * m);
  const Matrix first = a;
  for (int i = 0; i < m; ++i)
    for (int j = 0; j < m; ++j)
    {
      a[i * m + j] = (a[i * m + j] + b[i * m + j]) / 2;
      b[i * m + j] =
          sum_of(0, m, [&](const int k) { return first[i * m + k] * rows[k * 2 * m + m + j]; });
    }
}
} // namespace

void carry_over(const LocalSpace &space, const bool has_past, const double fraction, double *gram,
                double *mass)
{
  const int nv = space.element.n_vertices;
  const int m = space.size - nv;
  const Matrix present = rest_gram(space, mass);
  if (has_past)
  {
    Matrix above = present;
    Matrix below(gram, gram + m * m);
    average(above, below, m);
    average(above, below, m);
    for (int i = 0; i < m; ++i)
      for (int j = 0; j < m; ++j)
        mass[(nv + i) * space.size + nv + j] += fraction * (below[i * m + j] - present[i * m + j]);
  }
  std::copy(present.begin(), present.end(), gram);
}
} // namespace bmz
