#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/divergence.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/assembly.h>
#include <bmz/system/face_samples.h>
#include <bmz/system/inflow_vertices.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A point lies on the axis if its radius is below this fraction of its cell's.
constexpr double on_axis = 1e-6;

template <typename Fields>
auto value_at(const LocalMesh &mesh, const int cell, const Point &position, const Fields &fields,
              const double time)
{
  SamplePoints points(mesh);
  points.add(cell, position);
  return points.evaluate(fields, time)[0];
}

/// div D in the @p cell, where the coefficients @p here are those at a @p position. A radius r adds
/// D ∇ρ / ρ. On the axis that has no limit, and the cell's centre stands in.
Point diffusion_divergence(const DiscreteProblem &d, const int cell, const Point &position,
                           const Coefficients &here, const double time)
{
  const std::vector<Coefficients> values =
      SamplePoints::in_cells(d.mesh, {cell, cell + 1}).evaluate(d.problem.coefficients, time);
  const CellMap map = d.mesh.map(cell);
  const Jacobian &center = map.center_jacobian();
  Point divergence{};
  for (std::size_t q = 0; q < values.size(); ++q)
  {
    const Point slope =
        scaled(center.push_forward(cell_rule(d.mesh.cells[cell].shape).center_gradients[q]),
               1 / center.determinant);
    divergence = sum(
        divergence, difference(values[q].diffusion_times(slope), values[0].diffusion_times(slope)));
  }
  if (!map.coordinates.has_radius())
    return divergence;
  const int radial = map.coordinates.radial;
  const double central_radius = map.position(map.cell.center())[radial];
  Point growth{};
  growth[radial] =
      map.coordinates.power() /
      (position[radial] > on_axis * central_radius ? position[radial] : central_radius);
  return sum(divergence, here.diffusion_times(growth));
}

double divergence_in(const DiscreteProblem &d, const int cell, const double time)
{
  const CellMap map = d.mesh.map(cell);
  const CoefficientSamples samples(d.mesh, d.problem, {cell}, time);
  return mean_divergence(map, d.mesh.cells[cell].shape, samples[0]) / map.weight(map.cell.center());
}

/// The vertices that an edge of the side joins to @p vertex.
std::vector<int> neighbors_on(const ReferenceCell &cell, const int side, const int vertex)
{
  std::vector<int> neighbors;
  for (const std::vector<int> &ends : cell.edges())
    for (const int other : cell.sides[side])
      if ((ends[0] == vertex && ends[1] == other) || (ends[1] == vertex && ends[0] == other))
        neighbors.push_back(other);
  return neighbors;
}
} // namespace

/// Each list is in the same order on every rank.
std::map<int, std::vector<InflowVertices::Corner>> InflowVertices::corners_by_unknown() const
{
  std::vector<const LabeledFace *> faces;
  for (const LabeledFace &face : d.faces)
    faces.push_back(&face);
  const auto key = [this](const LabeledFace *face)
  { return std::pair(d.mesh.cells[face->cell].id, face->side); };
  std::sort(faces.begin(), faces.end(), [&](auto a, auto b) { return key(a) < key(b); });
  std::map<int, std::vector<Corner>> corners;
  for (const LabeledFace *face : faces)
    for (const int vertex : d.mesh.reference(face->cell).sides[face->side])
      corners[d.unknowns.of(face->cell)[vertex]].push_back({face, vertex});
  return corners;
}

std::optional<InflowVertices::Row> InflowVertices::make_row(const std::vector<Corner> &corners,
                                                            const double weight, const double time,
                                                            const double sigma) const
{
  if (std::any_of(corners.begin(), corners.end(),
                  [this](const Corner &corner) { return d.is_dirichlet(*corner.face); }))
    return std::nullopt;

  Row row;
  std::vector<VertexSide> sides;
  std::vector<Coefficients> coefficients;
  for (const auto &[face, vertex] : corners)
  {
    const CellMap map = d.mesh.map(face->cell);
    const Point &reference = map.cell.vertices[vertex];
    const Point inside = map.position(just_inside(reference, map.cell.center()));
    const Point on_side =
        just_inside(map.position(reference), d.mesh.side_center(face->cell, face->side));
    const Point normal = map.jacobian(reference).push_forward(map.cell.normals[face->side]);
    coefficients.push_back(value_at(d.mesh, face->cell, inside, d.problem.coefficients, time));

    VertexSide &side = sides.emplace_back();
    side.area = length(normal);
    side.height = map.center_jacobian().determinant / side.area;
    const Coefficients &k = coefficients.back();
    side.diffusion = k.diffusion_along(normal);
    side.conormal = k.anisotropy.is_zero() || side.diffusion == 0
                        ? scaled(normal, 1 / side.area)
                        : scaled(k.diffusion_times(normal), 1 / (side.area * side.diffusion));
    for (const int other : neighbors_on(map.cell, face->side, vertex))
    {
      side.edges.push_back(
          difference(d.mesh.vertex(face->cell, other), d.mesh.vertex(face->cell, vertex)));
      side.edge_diffusions.push_back(k.diffusion_along(side.edges.back()));
    }
    const Condition &condition = d.condition(*face);
    const double outflow = dot(k.velocity, normal) / side.area;
    side.alpha = condition.weight(&Condition::alpha, outflow) *
                 value_at(d.mesh, face->cell, on_side, condition.alpha, time);
    row.fluxes.push_back({face, on_side, condition.weight(&Condition::value, outflow)});
    if (sides.size() == 1)
      row.source = {face, inside, 0};
  }
  const int first_cell = corners[0].face->cell;
  const std::optional<VertexEquation> equation = vertex_equation(
      sides,
      difference(coefficients[0].velocity,
                 diffusion_divergence(d, first_cell, row.source.position, coefficients[0], time)),
      d.mesh.dim);
  if (!equation)
    return std::nullopt;

  row.unknown = d.unknowns.of(first_cell)[corners[0].vertex];
  row.source.weight = weight * equation->capacity;
  row.capacity = coefficients[0].capacity;
  double diagonal = row.source.weight * (sigma * row.capacity + coefficients[0].reaction);
  if (d.problem.conservative)
    diagonal += row.source.weight * divergence_in(d, first_cell, time);
  for (std::size_t s = 0; s < corners.size(); ++s)
  {
    const auto &[face, vertex] = corners[s];
    row.fluxes[s].weight *= weight * equation->fluxes[s];
    diagonal += weight * equation->fluxes[s] * sides[s].alpha;
    auto edge = equation->edges[s].begin();
    for (const int other : neighbors_on(d.mesh.reference(face->cell), face->side, vertex))
    {
      row.entries.emplace_back(d.unknowns.of(face->cell)[other], -weight * *edge);
      diagonal += weight * *edge++;
    }
  }
  row.entries.emplace_back(row.unknown, diagonal);
  return row;
}

void InflowVertices::add_to_matrix(const double time, const double sigma, SparseMatrix &matrix)
{
  rows.clear();
  std::map<int, std::vector<Corner>> corners;
  for (const LabeledFace &face : d.faces)
  {
    if (face.cell >= d.mesh.n_owned || d.is_dirichlet(face))
      continue;
    const std::vector<int> &vertices = d.mesh.reference(face.cell).sides[face.side];
    const double weight = inflow_weight(FaceSamples(d, face, time).means) / double(vertices.size());
    if (weight == 0)
      continue;
    if (corners.empty())
      corners = corners_by_unknown();
    for (const int vertex : vertices)
      if (auto row = make_row(corners.at(d.unknowns.of(face.cell)[vertex]), weight, time, sigma))
        rows.emplace(&face, std::move(*row));
  }

  for (const auto &[face, row] : rows)
    for (const auto &[column, value] : row.entries)
      add_entry(d.unknowns, row.unknown, column, value, matrix);
}

void InflowVertices::add_to_load(const double time, const Vector &history, Vector &load)
{
  const auto weigh = [&](const Datum &datum, const Field &field)
  {
    return datum.weight == 0 || is_zero(field)
               ? 0
               : datum.weight * value_at(d.mesh, datum.face->cell, datum.position, field, time);
  };
  for (auto &[face, row] : rows)
  {
    row.load = weigh(row.source, d.problem.source);
    if (!history.empty())
      row.load += row.source.weight * row.capacity * history[row.unknown];
    for (const Datum &flux : row.fluxes)
      row.load += weigh(flux, d.condition(*flux.face).value);
    load[row.unknown] += row.load;
  }
}

double InflowVertices::outflow(const LabeledFace &face, const Vector &w) const
{
  double total = 0;
  for (auto [entry, end] = rows.equal_range(&face); entry != end; ++entry)
  {
    total -= entry->second.load;
    for (const auto &[column, value] : entry->second.entries)
      total += value * w[column];
  }
  return total;
}
} // namespace bmz
