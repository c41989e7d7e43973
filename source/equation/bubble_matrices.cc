#include <bmz/cell/quadrature.h>
#include <bmz/equation/cell_matrices.h>
#include <bmz/equation/zoom_cell.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// One cell's matrices for all of an Element's functions, where nv is the number of vertices.
///
/// Entries with a vertex function use the true coefficients, which makes the method consistent.
/// They need only the bubbles' moments. Entries among bubbles come from the zoom. The advection of
/// a bubble is written so that it is skew-symmetric:
///
///     (a·∇u, v) − ∫_∂K a·n (u_B v_L + ½ u_B v_B),    u = u_L + u_B.
///
/// The boundary terms cancel between neighbours. So the method has the equation's energy estimate
/// and its mass balance, for whatever coefficients the bubbles were made.
template <int nv>
class BubbleMatrices
{
public:
  BubbleMatrices(const Element &element, const CellMap &map, CellSamples samples,
                 const Bubbles &bubbles, const CellMatrices &result)
      : e(element), rule(cell_rule(e.shape)), map(map), samples(samples), level(*bubbles.level),
        scale(bubbles.scale), layout(e, true), result(result), n(e.n_functions), inner(e.n_skeleton)
  {
  }

  void compute()
  {
    std::fill_n(result.form, CellMatrices::size(n, nv, result.mass != nullptr), 0.0);
    for (int i = 0; i < e.n_bubbles; ++i)
      for (int j = 0; j < e.n_bubbles; ++j)
        form(nv + i, nv + j) = scale * level.matrices[i * e.n_bubbles + j];

    Values volumes{};
    Values reactions{};
    for (int q = 0; q < nv; ++q)
    {
      const Jacobian jacobian = map.jacobian(rule.points[q]);
      velocities[q] = jacobian.pull_back(samples[q].velocity);
      volumes[q] = jacobian.determinant;
      reactions[q] = jacobian.determinant * samples[q].reaction;
    }
    add_advection();
    add_diffusion();
    if (reactions != Values{})
      add_mass(reactions, scale * level.key.coefficients.reaction, result.form);
    if (result.mass != nullptr)
      add_mass(volumes, 0, result.mass);

    for (int q = 0; q < nv; ++q)
      for (int i = 0; i < nv; ++i)
        for (const int f : {i, inner + i})
        {
          const double value = rule.weight * rule.values[q * nv + i];
          result.load[f * nv + q] = value * volumes[q];
          result.integrals[f] += value * volumes[q];
          result.integrals[n + f] += value * reactions[q];
        }
  }

private:
  static constexpr int dim = nv == 8 ? 3 : 2;
  using Values = std::array<double, nv>;
  using Square = std::array<Values, nv>;

  const Element &e;
  const CellRule &rule;
  const CellMap &map;
  CellSamples samples;
  const Level &level;
  double scale;
  LevelLayout layout;
  const CellMatrices &result;
  int n, inner;
  std::array<Point, nv> velocities{};

  double &form(const int i, const int j) { return result.form[i * n + j]; }

  /// Among bubbles, the velocity's variation δ acts on their Q1 projections and on their traces,
  /// as a central flux would: ½ (δ·∇Πu, Πv) + ½ ∫_∂K δ·n u Πv, less the same with u and v swapped.
  void add_advection()
  {
    Point mean{};
    double divergence = 0;
    for (int q = 0; q < nv; ++q)
      for (int d = 0; d < dim; ++d)
      {
        mean[d] += velocities[q][d] / nv;
        divergence += rule.center_gradients[q][d] * velocities[q][d];
      }
    Square whole{};
    Square varying{};
    std::array<Point, nv> at_vertices{};
    for (int q = 0; q < nv; ++q)
    {
      const Point delta = {velocities[q][0] - mean[0], velocities[q][1] - mean[1],
                           velocities[q][2] - mean[2]};
      for (int j = 0; j < nv; ++j)
      {
        const double along = rule.weight * dot(velocities[q], rule.gradients[q * nv + j]);
        const double along_delta = rule.weight * dot(delta, rule.gradients[q * nv + j]);
        for (int i = 0; i < nv; ++i)
        {
          whole[i][j] += rule.values[q * nv + i] * along;
          varying[i][j] += rule.values[q * nv + i] * along_delta;
        }
        for (int d = 0; d < dim; ++d)
          at_vertices[j][d] += rule.to_vertices[j * nv + q] * delta[d];
      }
    }
    for (int i = 0; i < nv; ++i)
      for (int j = 0; j < nv; ++j)
      {
        form(i, j) += whole[i][j];
        form(inner + i, j) += whole[i][j];
        form(i, inner + j) -= whole[j][i] + divergence * e.mass[i * nv + j];
        form(inner + i, inner + j) += (varying[i][j] - varying[j][i]) / 2;
      }

    constexpr int corners = 1 << (dim - 1);
    const int m = e.n_per_side;
    for (int side = 0; side < e.cell.n_sides(); ++side)
      for (int l = 0; l < corners; ++l)
      {
        const int vertex = e.side_functions[side][l];
        const double flux = dot(at_vertices[vertex], e.cell.normals[side]) / 2;
        for (int k = corners; k < m; ++k)
        {
          const double entry = flux * level.matrices[layout.sides + (side * m + k) * m + l];
          form(inner + vertex, e.side_functions[side][k]) += entry;
          form(e.side_functions[side][k], inner + vertex) -= entry;
        }
      }
  }

  /// The projection of ε, flattened where it jumps so that it stays near its mean.
  Values vertex_diffusions() const
  {
    double mean = 0;
    for (int q = 0; q < nv; ++q)
      mean += samples[q].diffusion / nv;
    Values values{};
    double spread = 0;
    for (int l = 0; l < nv; ++l)
    {
      for (int q = 0; q < nv; ++q)
        values[l] += rule.to_vertices[l * nv + q] * (samples[q].diffusion - mean);
      spread = std::max(spread, std::abs(values[l]));
    }
    // Under a reaction, two bubbles per edge leave a vertex nothing but its diffusion. That must
    // then be the one which the bubbles were made for.
    const double least = e.bubbles_per_edge == 2
                             ? level.key.coefficients.reaction / greatest_peclet * scale /
                                   diffusion_scale(e, unit_diffusion(map))
                             : 0;
    for (double &value : values)
      value = std::max(mean + value * (spread > mean ? mean / spread : 1), least);
    return values;
  }

  /// The flux of φ_j is interpolated at the vertices. On a cell that is no parallelogram, φ_j
  /// splits into a linear function, which gets its exact flux, and a rest, which gets the mean
  /// cell's.
  void add_diffusion()
  {
    std::array<double, std::size_t{most_functions} * nv * dim> moments; // NOLINT(*-member-init)
    gradient_moments(e, &level.matrices[layout.sides], moments.data());
    const Values diffusions = vertex_diffusions();
    const Jacobian &center = map.center_jacobian();
    const double inverse = 1 / center.determinant;

    std::array<Point, nv> slopes{};
    for (int j = 0; j < nv; ++j)
    {
      Point mean{};
      for (int l = 0; l < nv; ++l)
        for (int d = 0; d < dim; ++d)
          mean[d] += e.vertex_gradients[(l * nv + j) * dim + d] * (inverse / nv);
      slopes[j] = center.push_forward(mean);
    }
    std::array<Values, std::size_t{nv} * dim> fluxes{};
    for (int l = 0; l < nv; ++l)
    {
      const Jacobian here = map.jacobian(e.cell.vertices[l]);
      for (int j = 0; j < nv; ++j)
      {
        Point rest{};
        for (int d = 0; d < dim; ++d)
          rest[d] = e.vertex_gradients[(l * nv + j) * dim + d] - dot(here.tangents[d], slopes[j]);
        rest = center.push_forward(rest);
        for (int d = 0; d < dim; ++d)
          fluxes[l * dim + d][j] = diffusions[l] * (dot(here.adjugate[d], slopes[j]) +
                                                    dot(center.adjugate[d], rest) * inverse);
      }
    }
    for (int w = 0; w < n; ++w)
    {
      Values sums{};
      for (int i = 0; i < nv * dim; ++i)
        for (int j = 0; j < nv; ++j)
          sums[j] += fluxes[i][j] * moments[w * nv * dim + i];
      for (int j = 0; j < nv; ++j)
      {
        form(w, j) += sums[j];
        if (w >= nv)
          form(j, w) += sums[j];
      }
    }
  }

  /// Adds (w Πu, Πv) + w̄ (u − Πu, v − Πv), less the constant weight that the bubbles' entries
  /// hold already. The bubbles all but span Q1, so any cruder mix would make the matrix indefinite.
  void add_mass(const Values &weights, const double present, double *matrix) const
  {
    double mean = 0;
    Square weighted{};
    for (int q = 0; q < nv; ++q)
    {
      mean += weights[q] / nv;
      for (int i = 0; i < nv; ++i)
        for (int j = 0; j < nv; ++j)
          weighted[i][j] +=
              rule.weight * weights[q] * rule.values[q * nv + i] * rule.values[q * nv + j];
    }
    for (int i = 0; i < nv; ++i)
      for (int j = 0; j < nv; ++j)
      {
        matrix[i * n + j] += weighted[i][j];
        matrix[(inner + i) * n + j] += weighted[i][j];
        matrix[i * n + inner + j] += weighted[i][j];
        matrix[(inner + i) * n + inner + j] += weighted[i][j] - mean * e.mass[i * nv + j];
      }
    for (int i = 0; i < e.n_bubbles; ++i)
      for (int j = 0; j < e.n_bubbles; ++j)
        matrix[(nv + i) * n + nv + j] +=
            (mean - present) * level.matrices[layout.mass + i * e.n_bubbles + j];
  }
};

/// Computes result = B · matrix, or with @p transposed matrix · Bᵀ, for the method's basis B.
void to_basis(const LocalSpace &space, const std::vector<double> &basis, const double *matrix,
              const int other, const bool transposed, double *result)
{
  const int n = space.element.n_functions;
  std::fill_n(result, space.size * other, 0.0);
  for (int i = 0; i < space.size; ++i)
    for (int f = 0; f < n; ++f)
      if (const double share = basis[i * n + f]; share != 0)
        for (int k = 0; k < other; ++k)
          result[transposed ? k * space.size + i : i * other + k] +=
              share * matrix[transposed ? k * n + f : f * other + k];
}

void whole_matrices(const Element &e, const CellMap &map, CellSamples samples,
                    const Bubbles &bubbles, const CellMatrices &result)
{
  switch (e.shape)
  {
  case Shape::triangle:
    return BubbleMatrices<3>(e, map, samples, bubbles, result).compute();
  case Shape::quadrilateral:
    return BubbleMatrices<4>(e, map, samples, bubbles, result).compute();
  case Shape::hexahedron:
    return BubbleMatrices<8>(e, map, samples, bubbles, result).compute();
  }
}
} // namespace

void bubble_matrices(const LocalSpace &space, const CellMap &map, CellSamples samples,
                     const Bubbles &bubbles, const CellMatrices &result)
{
  const Element &e = space.element;
  if (space.is_whole())
    return whole_matrices(e, map, samples, bubbles, result);

  const int n = e.n_functions;
  std::vector<double> storage(CellMatrices::size(n, e.n_vertices, true));
  const CellMatrices whole(storage.data(), n, e.n_vertices, result.mass != nullptr);
  whole_matrices(e, map, samples, bubbles, whole);

  const std::vector<double> basis = space.basis(bubbles.level.get());
  std::vector<double> rows(basis.size());
  for (const auto &[from, to] : {std::pair{whole.form, result.form}, {whole.mass, result.mass}})
    if (to != nullptr)
    {
      to_basis(space, basis, from, n, false, rows.data());
      to_basis(space, basis, rows.data(), space.size, true, to);
    }
  to_basis(space, basis, whole.load, e.n_vertices, false, result.load);
  to_basis(space, basis, whole.integrals, 2, true, result.integrals);
}
} // namespace bmz
