#include <bmz/base/dense.h>
#include <bmz/bubbles/closure.h>
#include <bmz/cell/quadrature.h>
#include <bmz/cell/tiling.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Exact for the product of any two traces.
constexpr int n_gauss_points = 3;
/// A jump holds the mass of this fraction of the cell. Without it, a short time step would leave
/// the traces, and with them the vertex values, undetermined.
constexpr double layer_fraction = 0.005;
/// The weight of a face's bubble against itself, as a fraction of the cell's rates. Without it the
/// bubbles could cancel a smooth sum of vertex functions. More raises the error, and less lets a
/// vertex's error spread upstream.
constexpr double tie_fraction = 0.0125;

/// The rate of diffusion across the cell toward a side, times the cell's volume.
double across(const ReferenceCell &cell, const ReferenceCoefficients &k, const int side)
{
  const Point &n = cell.normals[side];
  const auto &m = k.diffusion;
  return dot(n, {dot(m[0], n), dot(m[1], n), dot(m[2], n)}) / cell.volume;
}

/// The same for the flow and the reaction.
double renewal(const ReferenceCell &cell, const ReferenceCoefficients &k)
{
  return throughput(cell, k.velocity) + k.reaction * cell.volume;
}

/// By how much the flow through a side exceeds that in the other directions together. A hexahedron
/// needs its tie only there: in an oblique flow the upwinding on the other sides does that job.
double leading_flow(const ReferenceCell &cell, const ReferenceCoefficients &k, const int side)
{
  return std::max(2 * std::abs(dot(k.velocity, cell.normals[side])) - throughput(cell, k.velocity),
                  0.0);
}

/// τ times the side's measure: the upwinding, the diffusion across the cell, and the flux through
/// a layer along the side. The last is a bubble's, and a cell that is not zoomed does better
/// without it.
double dissipation(const ReferenceCell &cell, const ReferenceCoefficients &k, const int side)
{
  // A flow along the side flushes out what its jump holds.
  const double upwinding = std::abs(dot(k.velocity, cell.normals[side])) / 2 +
                           2 * layer_fraction * throughput(cell, k.velocity);
  const double diffusion = across(cell, k, side);
  if (!cell.tiles_space())
    return upwinding + diffusion / 2;
  return upwinding + 2 * diffusion + std::sqrt(std::max(diffusion, 0.0) * renewal(cell, k)) / 2;
}
} // namespace

Closure::Closure(const Element &element) : element(element), terms(element)
{
  integrate_sides();
  integrate_cell();
}

/// A side's bubble is 1 on it. A ridge's is the parabola that falls from 1 to 0 with the mean 0.
double Closure::trace(const int function, const int side, const Point &p) const
{
  if (function < element.n_vertices)
    return element.cell.value(function, p);
  const unsigned others = sides_at(element.cell, element.nodes[function]) & ~(1U << side);
  for (int other = 0; other < element.cell.n_sides(); ++other)
    if ((others >> other & 1U) != 0)
    {
      const double t = element.cell.height(other, p);
      return (1 - t) * (1 - 3 * t);
    }
  return 1;
}

void Closure::integrate_sides()
{
  const Element &e = element;
  const int m = e.n_per_side;
  const int corners = e.n_side_vertices;
  for (int side = 0; side < e.cell.n_sides(); ++side)
  {
    const std::vector<int> &functions = e.side_functions[side];
    double *means = &terms.sides[std::size_t(side) * m * m];
    const GaussRule rule(e.cell, e.cell.sides[side], n_gauss_points);
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      for (int entry = 0; entry < m * m; ++entry)
        means[entry] += rule.weights[q] * trace(functions[entry / m], side, rule.points[q]) *
                        trace(functions[entry % m], side, rule.points[q]);

    // An element bubble jumps by its vertex function, and a patch bubble by minus its trace.
    const auto bubble = [&](const int i)
    { return (i < corners ? e.n_skeleton + functions[i] : functions[i]) - e.n_vertices; };
    LevelTerms::Matrix &jump = jumps.emplace_back(terms.mass.size(), 0.0);
    for (int i = 0; i < m; ++i)
      for (int j = 0; j < m; ++j)
        jump[bubble(i) * e.n_bubbles + bubble(j)] =
            ((i < corners) == (j < corners) ? 1 : -1) * means[i * m + j];
    add_multiple(layer_fraction * e.cell.volume, jump, terms.mass.data());
  }
}

void Closure::integrate_cell()
{
  const Element &e = element;
  const int nv = e.n_vertices;
  std::vector<double> moments(std::size_t(e.n_functions) * nv * e.dim);
  dispatch(e, [&](auto sizes)
           { gradient_moments<decltype(sizes)>(e, terms.sides.data(), moments.data()); });
  const auto moment = [&](const int f, const int l, const int d)
  { return l < 0 ? 0 : moments[(f * nv + l) * e.dim + d]; };

  for (int entry = 0; entry < e.n_bubbles * e.n_bubbles; ++entry)
  {
    const int v = nv + entry / e.n_bubbles;
    const int w = nv + entry % e.n_bubbles;
    if (e.twin(v) >= 0 && e.twin(w) >= 0)
      terms.mass[entry] += e.mass[e.twin(v) * nv + e.twin(w)];
    for (int d = 0; d < e.dim; ++d)
    {
      terms.advection[d][entry] = (moment(w, e.twin(v), d) - moment(v, e.twin(w), d)) / 2;
      for (int c = 0; c < e.dim; ++c)
        for (int l = 0; l < nv * nv; ++l)
          terms.stiffness[std::min(c, d)][std::max(c, d)][entry] +=
              moment(w, l / nv, c) * e.inverse_mass[l] * moment(v, l % nv, d);
    }
  }
}

std::vector<Jet> Closure::evaluate(const Point &p) const
{
  const Element &e = element;
  std::vector<Jet> jets(e.n_functions);
  const unsigned sides = sides_at(e.cell, p);
  for (int v = 0; v < e.n_vertices; ++v)
  {
    jets[v] = {e.cell.value(v, p), e.cell.gradient(v, p)};
    if (sides == 0)
      jets[e.n_skeleton + v] = jets[v];
  }
  if (sides == 0)
    return jets;
  for (int side = 0; side < e.cell.n_sides(); ++side)
    if (sides == 1U << side)
      for (int i = e.n_side_vertices; i < e.n_per_side; ++i)
        jets[e.side_functions[side][i]].value = trace(e.side_functions[side][i], side, p);
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
    if (sides == sides_at(e.cell, e.nodes[f]))
      jets[f].value = 1;
  return jets;
}

std::vector<double> Closure::matrices(const ReferenceCoefficients &k, const bool with_mass) const
{
  std::vector<double> result = terms.matrices(k, with_mass);
  const std::size_t size = LevelLayout(element, with_mass).size;
  for (int side = 0; side < element.cell.n_sides(); ++side)
  {
    const double tau = dissipation(element.cell, k, side);
    for (std::size_t first = 0; first < result.size(); first += size)
      add_multiple(tau, jumps[side], &result[first]);
    if (element.shape == Shape::hexahedron)
      result[std::size_t(side) * (element.n_bubbles + 1)] +=
          tie_fraction * leading_flow(element.cell, k, side);
  }
  return result;
}

std::vector<double> Closure::cell_matrices(const ReferenceCoefficients &k,
                                           const bool with_mass) const
{
  const ReferenceCell &cell = element.cell;
  std::vector<double> result = matrices(k, with_mass);
  double weakest = HUGE_VAL;
  for (int side = 0; side < cell.n_sides(); ++side)
    weakest = std::min(weakest, across(cell, k, side));
  for (int side = 0; side < cell.n_sides(); ++side)
  {
    const int entry = side * (element.n_bubbles + 1);
    result[entry] += tie_fraction * (renewal(cell, k) + weakest);
    if (with_mass)
      result[LevelLayout(element, true).mass + entry] += tie_fraction * cell.volume;
  }
  add_unit_load(result);
  return result;
}

void Closure::add_unit_load(std::vector<double> &matrices) const
{
  const int nv = element.n_vertices;
  const int first = element.n_skeleton - nv;
  constexpr int width = most_vertices + 1;
  std::array<double, std::size_t{most_vertices} * width> rows{};
  for (int i = 0; i < nv; ++i)
  {
    std::copy_n(&matrices[(first + i) * element.n_bubbles + first], nv, &rows[i * (nv + 1)]);
    rows[i * (nv + 1) + nv] = element.cell.volume / nv;
  }
  solve_in_place(rows.data(), nv, nv + 1);
  double *moments = &matrices[LevelLayout(element, false).unit_load];
  for (int l = 0; l < nv; ++l)
    for (int i = 0; i < nv; ++i)
      moments[l] += element.mass[l * nv + i] * rows[i * (nv + 1) + nv];
}

const Closure &closure(const Shape shape)
{
  static const auto closures = by_shape([](const Shape each) { return Closure(element(each, 1)); });
  return closures[shape];
}
} // namespace bmz
