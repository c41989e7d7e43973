#include <bmz/base/dense.h>
#include <bmz/bubbles/polynomial_bubbles.h>
#include <bmz/cell/quadrature.h>
#include <bmz/cell/tiling.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Exact for the product of any two bubbles.
constexpr int n_rule_points = 5;

Jet times(const Jet &a, const Jet &b)
{
  return {a.value * b.value, sum(scaled(a.gradient, b.value), scaled(b.gradient, a.value))};
}

/// The product of the heights over the sides on which bubble @p f vanishes. Where several bubbles
/// share those sides, a vertex function tells them apart.
Jet product_of_heights(const Element &e, const int f, const Point &p)
{
  const bool interior = f >= e.n_skeleton;
  const unsigned own_sides = interior ? 0 : sides_at(e.cell, e.nodes[f]);
  Jet product{1, {}};
  for (int side = 0; side < e.cell.n_sides(); ++side)
    if ((own_sides >> side & 1U) == 0)
      product = times(product, {e.cell.height(side, p), e.cell.height_gradient(side)});
  if (!interior && e.bubbles_per_edge == 1)
    return product;
  const int vertex = interior ? e.twin(f) : e.carriers[f][e.place_on_edge(f)];
  return times(product, {e.cell.value(vertex, p), e.cell.gradient(vertex, p)});
}
} // namespace

PolynomialBubbles::PolynomialBubbles(const Element &element) : element(element), terms(element)
{
  normalize();
  integrate();
}

/// Finds the combinations that have the means and the moments that Element describes.
void PolynomialBubbles::normalize()
{
  const Element &e = element;
  const int nv = e.n_vertices;
  const int n = e.n_bubbles;
  Matrix rows(std::size_t(2) * n * n, 0.0);
  for (int f = nv; f < e.n_functions; ++f)
  {
    const bool interior = f >= e.n_skeleton;
    const GaussRule rule = interior ? GaussRule(e.cell, n_rule_points)
                                    : GaussRule(e.cell, e.carriers[f], n_rule_points);
    double *row = &rows[std::size_t(2) * n * (f - nv)];
    for (std::size_t q = 0; q < rule.points.size(); ++q)
    {
      const Point &p = rule.points[q];
      const double test =
          interior ? e.cell.value(e.twin(f), p) : e.patch_load(f, p) * e.bubbles_per_edge;
      for (int j = 0; j < n; ++j)
        row[j] += rule.weights[q] * test * product_of_heights(e, nv + j, p).value;
    }
    if (interior)
      std::copy_n(&e.mass[std::size_t(e.twin(f)) * nv], nv, row + n + e.n_skeleton - nv);
    else
      row[n + f - nv] = 1;
  }
  solve_in_place(rows.data(), n, 2 * n);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      basis.push_back(rows[2 * n * j + n + i]);
}

void PolynomialBubbles::integrate()
{
  const Element &e = element;
  const int n = e.n_bubbles;
  const GaussRule rule(e.cell, n_rule_points);
  for (std::size_t q = 0; q < rule.points.size(); ++q)
  {
    const std::vector<Jet> jets = evaluate(rule.points[q]);
    const double weight = rule.weights[q];
    for (int entry = 0; entry < n * n; ++entry)
    {
      const Jet &v = jets[e.n_vertices + entry / n];
      const Jet &u = jets[e.n_vertices + entry % n];
      terms.mass[entry] += weight * u.value * v.value;
      for (int d = 0; d < e.dim; ++d)
      {
        terms.advection[d][entry] +=
            weight * (u.gradient[d] * v.value - u.value * v.gradient[d]) / 2;
        for (int c = 0; c < e.dim; ++c)
          terms.stiffness[std::min(c, d)][std::max(c, d)][entry] +=
              weight * u.gradient[c] * v.gradient[d];
      }
    }
  }

  const int m = e.n_per_side;
  for (int side = 0; side < e.cell.n_sides(); ++side)
  {
    const GaussRule means(e.cell, e.cell.sides[side], n_rule_points);
    const std::vector<int> &functions = e.side_functions[side];
    for (std::size_t q = 0; q < means.points.size(); ++q)
    {
      const std::vector<Jet> jets = evaluate(means.points[q]);
      for (int entry = 0; entry < m * m; ++entry)
        terms.sides[side * m * m + entry] +=
            means.weights[q] * jets[functions[entry / m]].value * jets[functions[entry % m]].value;
    }
  }
}

std::vector<Jet> PolynomialBubbles::evaluate(const Point &p) const
{
  const Element &e = element;
  std::vector<Jet> jets(e.n_functions);
  for (int v = 0; v < e.n_vertices; ++v)
    jets[v] = {e.cell.value(v, p), e.cell.gradient(v, p)};
  for (int j = 0; j < e.n_bubbles; ++j)
  {
    const Jet product = product_of_heights(e, e.n_vertices + j, p);
    for (int i = 0; i < e.n_bubbles; ++i)
    {
      const double fraction = basis[i * e.n_bubbles + j];
      Jet &jet = jets[e.n_vertices + i];
      jet = {jet.value + fraction * product.value,
             sum(jet.gradient, scaled(product.gradient, fraction))};
    }
  }
  return jets;
}

const PolynomialBubbles &polynomial_bubbles(const Element &element)
{
  // One static object for each element, made when it is first needed.
  return dispatch(element.shape,
                  [&element](auto) -> const PolynomialBubbles &
                  {
                    if (element.bubbles_per_edge == 1)
                    {
                      static const PolynomialBubbles with_one(element);
                      return with_one;
                    }
                    static const PolynomialBubbles with_two(element);
                    return with_two;
                  });
}
} // namespace bmz
