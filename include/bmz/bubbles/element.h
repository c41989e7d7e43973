#pragma once

#include <bmz/cell/shape.h>

#include <vector>

namespace bmz
{
/// The local functions of a cell, and the integrals among them that no coefficient enters.
///
/// They come in three groups, each fixed by what the other groups' measurements give for it:
///  - vertex functions φ_i, which are Q1 or P1;
///  - patch bubbles, with mean 1 on their own side or ridge, mean 0 on the others, and no moments
///    against the φ_i. An edge's two bubbles are dual to its two vertex functions instead.
///    An interval has none, since its sides are its vertices;
///  - element bubbles ψ_i, which vanish on the boundary and have the moments of φ_i.
///
/// So a coefficient means the same whichever operator the bubbles were made for.
struct Element
{
  Element(Shape shape, int bubbles_per_edge);

  Shape shape;
  const ReferenceCell &cell;
  int dim;
  int bubbles_per_edge;
  int n_vertices;
  int n_side_vertices;
  int n_skeleton;  ///< Vertex functions and patch bubbles, which neighbours share.
  int n_functions; ///< The skeleton's functions, then the element bubbles.
  int n_bubbles;   ///< All but the vertex functions.

  /// For each function of the skeleton: the vertices of its vertex, side or ridge, and a point
  /// there that identifies it.
  std::vector<std::vector<int>> carriers;
  std::vector<Point> nodes;
  /// The functions that do not vanish on each side: its vertices, then its bubbles.
  std::vector<std::vector<int>> side_functions;
  int n_per_side = 0;

  /// ∫ φ_i φ_j, its inverse, and ∫ φ_i ∂_d φ_j at [(i n_vertices + j) dim + d].
  std::vector<double> mass, inverse_mass, advection;
  /// ∂_d φ_j at vertex i, indexed like `advection`.
  std::vector<double> vertex_gradients;
  /// The mean of φ_i φ_j on a side, over that side's vertices.
  std::vector<double> side_mass;

  /// The vertex function whose moments function @p f has, or -1 for a patch bubble.
  int twin(const int f) const { return f < n_vertices ? f : f < n_skeleton ? -1 : f - n_skeleton; }

  /// Which of its edge's bubbles patch bubble @p f is.
  int place_on_edge(const int f) const { return (f - n_vertices) % bubbles_per_edge; }

  /// Only where all patches have two cells can they be joined with the real neighbours.
  bool has_exact_patches() const { return dim == 2; }

  /// The load of patch bubble @p f at a point of the cell. It is 1 for an edge's only bubble.
  double patch_load(int f, const Point &p) const;
};

/// The most local functions that any element has: a hexahedron's.
constexpr int most_functions = 2 * most_vertices + most_sides + most_ridges;

/// A side can have two bubbles only if it is an edge.
int most_bubbles_per_edge(Shape shape);

/// The elements live as long as the program.
const Element &element(Shape shape, int bubbles_per_edge);

/// An Element's counts at compile time, which let the inner loops unroll.
template <Shape of_shape, int per_edge>
struct ElementSizes
{
  static constexpr Shape shape = of_shape;
  static constexpr int bubbles_per_edge = per_edge;
  static constexpr int dim = shape_sizes[shape].dim;
  static constexpr int n_vertices = shape_sizes[shape].n_vertices;
  static constexpr int n_sides = shape_sizes[shape].n_sides;
  static constexpr int n_side_vertices = shape_sizes[shape].n_side_vertices;
  static constexpr bool has_ridges = shape == Shape::hexahedron;
  static constexpr int n_skeleton =
      n_vertices + (dim > 1 ? per_edge * n_sides : 0) + (has_ridges ? most_ridges : 0);
  static constexpr int n_functions = n_skeleton + n_vertices;
  static constexpr int n_bubbles = n_skeleton;
  static constexpr int n_per_side =
      n_side_vertices + (dim > 1 ? per_edge : 0) + (has_ridges ? n_side_vertices : 0);

  static constexpr int twin(const int f)
  {
    return f < n_vertices ? f : f < n_skeleton ? -1 : f - n_skeleton;
  }
};

/// Calls @p visit with the ElementSizes of an element.
template <typename Visitor>
void dispatch(const Element &e, const Visitor &visit)
{
  dispatch(e.shape,
           [&](auto shape)
           {
             if constexpr (shape_sizes[shape()].dim == 2)
               if (e.bubbles_per_edge == 2)
                 return visit(ElementSizes<shape(), 2>());
             visit(ElementSizes<shape(), 1>());
           });
}

/// Where the parts of a level lie in its array of numbers. Matrices have a row per test function.
struct LevelLayout
{
  LevelLayout(const Element &e, const bool with_mass)
      : sides(e.n_bubbles * e.n_bubbles),
        unit_load(sides + e.cell.n_sides() * e.n_per_side * e.n_per_side),
        mass(unit_load + e.n_vertices), size(mass + (with_mass ? e.n_bubbles * e.n_bubbles : 0))
  {
  }

  /// The bilinear form among the bubbles, with the advection in skew-symmetric form.
  static constexpr int form = 0;
  /// For each side, the means of the products of its functions.
  int sides;
  /// The moments of the element bubble with load 1.
  int unit_load;
  /// The mass matrix among the bubbles.
  int mass;
  int size;
};

/// Computes ∫ ∂_d w φ_l for every local function w, at [(w n_vertices + l) dim + d], from a
/// level's side matrices. For bubbles this is integration by parts.
template <typename Sizes, typename Number>
void gradient_moments(const Element &e, const Number *sides, Number *result)
{
  constexpr int nv = Sizes::n_vertices;
  constexpr int dim = Sizes::dim;
  for (int w = 0; w < nv; ++w)
    for (int l = 0; l < nv; ++l)
      for (int d = 0; d < dim; ++d)
      {
        result[(w * nv + l) * dim + d] = Number{} + e.advection[(l * nv + w) * dim + d];
        result[((Sizes::n_skeleton + w) * nv + l) * dim + d] =
            Number{} - e.advection[(w * nv + l) * dim + d];
      }
  for (int i = nv * nv * dim; i < Sizes::n_skeleton * nv * dim; ++i)
    result[i] = Number{};

  constexpr int n = Sizes::n_per_side;
  constexpr int corners = Sizes::n_side_vertices;
  for (int s = 0; s < Sizes::n_sides; ++s)
    for (int i = corners; i < n; ++i)
      for (int j = 0; j < corners; ++j)
        for (int d = 0; d < dim; ++d)
          result[(e.side_functions[s][i] * nv + e.side_functions[s][j]) * dim + d] +=
              sides[(s * n + i) * n + j] * e.cell.normals[s][d];
}
} // namespace bmz
