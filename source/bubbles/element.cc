#include <bmz/base/dense.h>
#include <bmz/bubbles/element.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// ∫ φ_i φ_j over the reference cell.
double vertex_mass(const ReferenceCell &cell, const int i, const int j)
{
  if (cell.simplex)
    return i == j ? 1.0 / 12 : 1.0 / 24;
  double product = 1;
  for (int d = 0; d < cell.dim; ++d)
    product *= cell.vertices[i][d] == cell.vertices[j][d] ? 1.0 / 3 : 1.0 / 6;
  return product;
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
    add(side, e.bubbles_per_edge);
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
}

void integrate(Element &e)
{
  const int nv = e.n_vertices;
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < nv; ++j)
    {
      e.mass.push_back(vertex_mass(e.cell, i, j));
      const Point gradient = e.cell.gradient(j, e.cell.vertices[i]);
      e.vertex_gradients.insert(e.vertex_gradients.end(), gradient.begin(),
                                gradient.begin() + e.dim);
    }
  e.inverse_mass = e.mass;
  condense(e.inverse_mass.data(), nv, nv);

  // The gradient of a vertex function is itself Q1.
  const int row = nv * e.dim;
  e.advection.assign(e.vertex_gradients.size(), 0);
  for (int i = 0; i < nv; ++i)
    for (int l = 0; l < nv; ++l)
      for (int j = 0; j < row; ++j)
        e.advection[i * row + j] += e.mass[i * nv + l] * e.vertex_gradients[l * row + j];

  const int corners = 1 << (e.dim - 1);
  for (int i = 0; i < corners; ++i)
    for (int j = 0; j < corners; ++j)
    {
      double product = 1;
      for (int d = 0; d < e.dim - 1; ++d)
        product *= (((i ^ j) >> d) & 1) == 0 ? 1.0 / 3 : 1.0 / 6;
      e.side_mass.push_back(product);
    }
}
} // namespace

Element::Element(const Shape shape, const int bubbles_per_edge)
    : shape(shape), cell(reference_cell(shape)), dim(cell.dim), bubbles_per_edge(bubbles_per_edge),
      n_vertices(cell.n_vertices()), n_skeleton(n_vertices + cell.n_sides() * bubbles_per_edge +
                                                static_cast<int>(cell.ridges.size())),
      n_functions(n_skeleton + n_vertices), n_bubbles(n_skeleton),
      n_per_side(dim == 2 ? 2 + bubbles_per_edge : 9)
{
  list_functions(*this);
  integrate(*this);
}

double Element::patch_load(const int f, const Point &p) const
{
  if (bubbles_per_edge == 1)
    return 1;
  // The edge's nodal function, constant across a square. A triangle's third vertex weighs ½.
  const int k = (f - n_vertices) % 2;
  const int own = carriers[f][k];
  const int other = carriers[f][1 - k];
  if (cell.simplex)
    return (1 + cell.value(own, p) - cell.value(other, p)) / 2;
  const int d = cell.vertices[own][0] != cell.vertices[other][0] ? 0 : 1;
  return cell.vertices[own][d] > 0 ? p[d] : 1 - p[d];
}

const Element &element(const Shape shape, const int bubbles_per_edge)
{
  static const std::array<Element, 5> elements = {{{Shape::triangle, 1},
                                                   {Shape::triangle, 2},
                                                   {Shape::quadrilateral, 1},
                                                   {Shape::quadrilateral, 2},
                                                   {Shape::hexahedron, 1}}};
  return elements.at(2 * static_cast<int>(shape) + bubbles_per_edge - 1);
}
} // namespace bmz
