#include <bmz/base/failure.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/bubbles/twisted_closure.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/dirichlet_face.h>
#include <bmz/system/dirichlet_values.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace bmz
{
namespace
{
/// Faces whose normals have a cosine above this lie on one smooth side.
constexpr double least_cosine = 0.85;
/// Values that differ by less than this fraction of their size are the same.
constexpr double least_difference = 1e-8;

/// What one face asks of one of its vertices.
struct Wish
{
  double value, weight;
  Point normal;
  bool rough;
};

/// A vertex keeps the @p data's value where they are continuous. At a jump it takes the mean of the
/// @p wishes, which keeps both the data's integral and their range. Two sides that meet at a corner
/// carry different flows, so there the one that differs from the vertex has no say.
double settle(const double data, const std::vector<Wish> &wishes)
{
  const bool flat = std::all_of(wishes.begin(), wishes.end(),
                                [&](const Wish &wish)
                                { return dot(wish.normal, wishes[0].normal) > least_cosine; });
  double shift = 0;
  double total = 0;
  for (const Wish &wish : wishes)
  {
    const bool differs = std::abs(wish.value - data) > least_difference * std::abs(data);
    if (differs && !flat && !wish.rough)
      continue;
    shift += differs ? wish.weight * (wish.value - data) : 0;
    total += wish.weight;
  }
  return total > 0 ? data + shift / total : data;
}

/// In a thin cell, the closure's diffusion across leaves the ridges of its subcells next to no
/// bubbles. A given mean on a ridge of the cell would then throw the next vertices off by four
/// times as much. The faces' bubbles carry the data's integral without it. All wall
/// layers do alike, so that their data do not change from one to the next.
bool ridges_take_data(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const Shape shape = d.mesh.cells[face.cell].shape;
  if (shape != Shape::hexahedron || d.method.n_patch_bubbles() == 0 ||
      d.method.zoom_depth == ZoomDepth::full || !d.condition(face).value.varies_in_space)
    return true;
  bool closes = false;
  // A coefficient may be singular at the start, where no stage needs it.
  attempt(
      [&]
      {
        const CoefficientSamples samples(d.mesh, d.problem, {face.cell}, time);
        ZoomCell cell = zoom_cell(d.mesh.map(face.cell), shape, samples[0]);
        cell.holds_layer = d.zoom_plan.holds_layer[face.cell];
        closes = is_twisted_and_closes(cell) &&
                 (d.mesh.is_layer(face.cell) ||
                  thin_directions(element(shape, 1), cell.coefficients) != 0);
      });
  return !closes;
}

/// Adds the bubbles to the vertices' @p values, and moves those at a jump.
void project(const DiscreteProblem &d, const Dirichlet &dirichlet, const double time,
             std::vector<FixedValue> &values)
{
  std::unordered_map<int, std::vector<Wish>> wishes;
  std::unordered_map<int, double> bubbles;
  for (const LabeledFace *face : dirichlet.faces)
  {
    const DirichletFace data(d, *face, time);
    const LocalSpace &space = d.space(face->cell);
    const bool with_ridges = ridges_take_data(d, *face, time);
    for (int k = 0; k < space.n_per_side(); ++k)
    {
      const int f = space.element.side_functions[face->side][k];
      const int i = d.unknowns.of(face->cell)[f];
      if (dirichlet.yields(*face, f))
        continue;
      if (f < space.element.n_vertices)
        wishes[i].push_back({data.coefficients[k], data.weights[k], data.normal, data.rough});
      else if (i < d.unknowns.n_owned)
        bubbles.try_emplace(
            i, with_ridges || k == space.element.n_side_vertices ? data.coefficients[k] : 0);
    }
  }
  for (FixedValue &vertex : values)
    vertex.value = settle(vertex.value, wishes.at(vertex.index));
  for (const auto &[i, coefficient] : bubbles)
    values.push_back({i, coefficient});
}

/// The values of condition @p c at its vertices.
std::vector<double> at_vertices(const DiscreteProblem &d, const Dirichlet &dirichlet,
                                const std::size_t c, const double time)
{
  const std::vector<VertexUnknown> &vertices = dirichlet.vertices[c];
  if (const Condition &condition = d.problem.boundary.conditions()[c]; !condition.uses_normal)
    return interpolate(d, vertices, condition.value, time);
  std::vector<double> values;
  for (std::size_t k = 0; k < vertices.size(); ++k)
    values.push_back(
        interpolate(d, {vertices[k]}, d.condition(*dirichlet.vertex_faces[c][k]).value, time)[0]);
  return values;
}
} // namespace

std::vector<FixedValue> dirichlet_values(const DiscreteProblem &discrete,
                                         const Dirichlet &dirichlet, const double time)
{
  if (dirichlet.kept_values)
    return *dirichlet.kept_values;
  std::vector<FixedValue> result;
  bool changes = false;
  for (std::size_t c = 0; c < dirichlet.vertices.size(); ++c)
  {
    const std::vector<VertexUnknown> &vertices = dirichlet.vertices[c];
    const Condition &condition = discrete.problem.boundary.conditions()[c];
    const std::vector<double> values = at_vertices(discrete, dirichlet, c, time);
    for (std::size_t k = 0; k < vertices.size(); ++k)
      result.push_back({vertices[k].index, values[k]});
    changes =
        changes || (condition.kind == ConditionKind::dirichlet && condition.value.varies_in_time);
  }
  if (discrete.method.data == Data::projected)
    project(discrete, dirichlet, time, result);
  if (!changes)
    dirichlet.kept_values = result;
  return result;
}
} // namespace bmz
