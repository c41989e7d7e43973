#include <bmz/base/dense.h>
#include <bmz/bubbles/element.h>
#include <bmz/cell/quadrature.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The sums of φ_i φ_j over a rule with one point per function, whose @p values are given.
std::vector<double> products(const std::vector<double> &values, const int n, const double weight)
{
  std::vector<double> matrix(values.size(), 0.0);
  for (int q = 0; q < n; ++q)
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        matrix[i * n + j] += values[q * n + i] * values[q * n + j] * weight;
  return matrix;
}

/// The carrier's centre, or for one of several bubbles a point nearer to its own vertex.
Point node_of(const ReferenceCell &cell, std::vector<int> vertices, const int k, const int n)
{
  if (n > 1)
    vertices.push_back(vertices[k]);
  Point node{};
  for (const int v : vertices)
    for (int d = 0; d < cell.dim; ++d)
      node[d] += cell.vertices[v][d] / static_cast<double>(vertices.size());
  return node;
}

/// A side that is a vertex has that vertex's function, and no bubble.
int bubbles_per_side(const ReferenceCell &cell, const int bubbles_per_edge)
{
  return cell.n_side_vertices() > 1 ? bubbles_per_edge : 0;
}

void list_functions(Element &e)
{
  const auto add = [&e](const std::vector<int> &carrier, const int n)
  {
    for (int k = 0; k < n; ++k)
    {
      e.carriers.push_back(carrier);
      e.nodes.push_back(node_of(e.cell, carrier, k, n));
    }
  };
  for (int v = 0; v < e.n_vertices; ++v)
    add({v}, 1);
  for (const auto &side : e.cell.sides)
    add(side, bubbles_per_side(e.cell, e.bubbles_per_edge));
  for (const auto &ridge : e.cell.ridges)
    add(ridge, 1);

  for (const auto &side : e.cell.sides)
  {
    const auto on_side = [&side](int v) { return std::count(side.begin(), side.end(), v) > 0; };
    std::vector<int> functions = side;
    for (int f = e.n_vertices; f < e.n_skeleton; ++f)
      if (std::all_of(e.carriers[f].begin(), e.carriers[f].end(), on_side))
        functions.push_back(f);
    e.side_functions.push_back(functions);
  }
  e.n_per_side = static_cast<int>(e.side_functions[0].size());
}

void integrate(Element &e)
{
  const int nv = e.n_vertices;
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < nv; ++j)
    {
      const Point gradient = e.cell.gradient(j, e.cell.vertices[i]);
      e.vertex_gradients.insert(e.vertex_gradients.end(), gradient.begin(),
                                gradient.begin() + e.dim);
    }
  const CellRule &rule = cell_rule(e.shape);
  e.side_mass = products(rule.side_values, e.n_side_vertices, 1.0 / e.n_side_vertices);
  e.inverse_mass = e.mass = products(rule.values, nv, rule.weight);
  condense(e.inverse_mass.data(), nv, nv);

  // The gradient of a vertex function is itself Q1.
  const int row = nv * e.dim;
  e.advection.assign(e.vertex_gradients.size(), 0);
  for (int i = 0; i < nv; ++i)
    for (int l = 0; l < nv; ++l)
      for (int j = 0; j < row; ++j)
        e.advection[i * row + j] += e.mass[i * nv + l] * e.vertex_gradients[l * row + j];
}
} // namespace

Element::Element(const Shape shape, const int bubbles_per_edge)
    : shape(shape), cell(reference_cell(shape)), dim(cell.dim), bubbles_per_edge(bubbles_per_edge),
      n_vertices(cell.n_vertices()), n_side_vertices(cell.n_side_vertices()),
      n_skeleton(n_vertices + cell.n_sides() * bubbles_per_side(cell, bubbles_per_edge) +
                 static_cast<int>(cell.ridges.size())),
      n_functions(n_skeleton + n_vertices), n_bubbles(n_skeleton)
{
  list_functions(*this);
  integrate(*this);
}

double Element::patch_load(const int f, const Point &p) const
{
  if (bubbles_per_edge == 1)
    return 1;
  // The edge's nodal function, constant across a square. A triangle's third vertex weighs ½.
  const int own = carriers[f][place_on_edge(f)];
  const int other = carriers[f][1 - place_on_edge(f)];
  double twice = 1;
  for (int side = 0; side < cell.n_sides(); ++side)
    twice += cell.height(side, p) *
             (cell.height(side, cell.vertices[own]) - cell.height(side, cell.vertices[other]));
  return twice / 2;
}

int most_bubbles_per_edge(const Shape shape)
{
  return shape_sizes[shape].n_side_vertices == 2 ? 2 : 1;
}

const Element &element(const Shape shape, const int bubbles_per_edge)
{
  static const auto elements = by_shape(
      [](const Shape each)
      {
        std::vector<Element> variants;
        for (int n = 1; n <= most_bubbles_per_edge(each); ++n)
          variants.emplace_back(each, n);
        return variants;
      });
  return elements[shape].at(bubbles_per_edge - 1);
}
} // namespace bmz
