#include <bmz/base/round_off.h>
#include <bmz/base/tensor.h>

namespace bmz
{
namespace
{
/// Jacobi's method converges quadratically, so this leaves nothing but round-off.
constexpr int n_sweeps = 5;

/// Turns the axes @p p and @p q until their common entry vanishes.
void rotate(Tensor &a, const int p, const int q)
{
  const double cotangent = (a(q, q) - a(p, p)) / (2 * a(p, q));
  const double tangent = 1 / (cotangent + std::copysign(std::hypot(cotangent, 1), cotangent));
  const double cosine = 1 / std::sqrt(1 + tangent * tangent);
  a(p, p) -= tangent * a(p, q);
  a(q, q) += tangent * a(p, q);
  a(p, q) = 0;
  const int r = 3 - p - q;
  const double with_p = a(r, p);
  a(r, p) = cosine * (with_p - tangent * a(r, q));
  a(r, q) = cosine * (a(r, q) + tangent * with_p);
}
} // namespace

void Tensor::add(const double factor, const Tensor &other)
{
  for (int k = 0; k < n_entries; ++k)
    entries[k] += factor * other.entries[k];
}

void Tensor::add_identity(const double factor, const int dim)
{
  for (int d = 0; d < dim; ++d)
    (*this)(d, d) += factor;
}

Range eigenvalues(Tensor tensor, const int dim)
{
  for (int sweep = 0; sweep < n_sweeps; ++sweep)
    for (int p = 0; p < dim; ++p)
      for (int q = p + 1; q < dim; ++q)
        if (tensor(p, q) != 0)
          rotate(tensor, p, q);
  Range range;
  for (int d = 0; d < dim; ++d)
    range.include(tensor(d, d));
  return range;
}

Point solve_for(Tensor tensor, const Point &image, const int dim)
{
  for (int d = dim; d < 3; ++d)
    tensor(d, d) = tensor(0, 0);
  const std::array<Point, 3> rows = {tensor * Point{1, 0, 0}, tensor * Point{0, 1, 0},
                                     tensor * Point{0, 0, 1}};
  Point result{};
  for (int d = 0; d < dim; ++d)
  {
    const Point dual = cross(rows[(d + 1) % 3], rows[(d + 2) % 3]);
    result[d] = dot(dual, image) / dot(dual, rows[d]);
  }
  return result;
}

bool is_semidefinite(const Tensor &tensor, const int dim)
{
  const Range range = eigenvalues(tensor, dim);
  return range.low >= -round_off::solves * range.high;
}
} // namespace bmz
