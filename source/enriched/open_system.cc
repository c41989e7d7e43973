#include <algorithm>
#include <bmz/adaptivity/transfer.h>
#include <bmz/base/range.h>
#include <bmz/cell/quadrature.h>
#include <bmz/enriched/open_system.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/contact_terms.h>
#include <bmz/system/initial_value.h>

#include <numeric>

namespace bmz
{
namespace
{
void add_point(const LocalMesh &mesh, const int cell, const Point &position, const double weight,
               PointSet &set)
{
  set.points.push_back(position);
  set.weights.push_back(weight);
  set.origins.push_back(mesh.cells[cell].origin);
  set.cells.push_back(cell);
}

/// ∫ g w for each of the side's functions w, where g is 1 at the point @p q and 0 at the others.
/// Returns the sum over the vertex functions, which is the point's weight.
double add_moments(const SideIntegrals &side, const int q, const int n_points,
                   std::vector<double> &moments)
{
  AtSidePoints<> g{};
  g[q] = 1;
  for (int i = 0; i < side.n_functions(); ++i)
    moments.push_back(side.moment(i, g.data()));
  const auto first = moments.end() - side.n_functions();
  return std::accumulate(first, first + n_points, 0.0);
}

/// Adds the functions' @p values and @p loads at each point of a boundary face.
void trace_side(const SideIntegrals &side, const int n_points, std::vector<double> &values,
                std::vector<double> &loads)
{
  for (int q = 0, n = side.n_functions(); q < n_points; ++q)
  {
    const double weight = add_moments(side, q, n_points, loads);
    for (int i = 0; i < n; ++i)
      values.push_back(weight > 0 ? loads[q * n + i] / weight : 0);
  }
}

/// The same on a bank, whose bubbles count as in the ContactTerms.
void trace_bank(const LocalSpace &space, const CellMap &map, const int side,
                std::vector<double> &values, std::vector<double> &loads)
{
  const SideIntegrals integrals(space, map, side, nullptr);
  std::vector<double> moments;
  for (int q = 0, n_points = integrals.n_functions(); q < n_points; ++q)
  {
    const double weight = add_moments(integrals, q, n_points, moments);
    for (int i = 0; i < space.n_per_side(); ++i)
    {
      values.push_back(projected_trace(space.element, side, i)[q]);
      loads.push_back(weight * values.back());
    }
  }
}
} // namespace

PointSet EnrichedOpenSystem::cell_points() const
{
  PointSet set;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const CellMap map = d.mesh.map(cell);
    const CellRule &rule = cell_rule(d.mesh.cells[cell].shape);
    for (const Point &p : rule.points)
      add_point(d.mesh, cell, map.position(p), rule.weight * map.volume_factor(p), set);
    set.close(cell);
  }
  return set;
}

std::vector<OpenSystem::Face> EnrichedOpenSystem::faces() const
{
  std::vector<Face> all;
  for (const LabeledFace *face : d.measured_faces())
    all.push_back({&face->label, face->normal, d.problem.boundary.is_inside(face->label)});
  return all;
}

const LabeledFace &EnrichedOpenSystem::face_at(const int number) const
{
  const auto n_outer = static_cast<int>(d.first_face(d.mesh.n_owned));
  return number < n_outer ? d.faces[number] : d.banks[number - n_outer];
}

PointSet EnrichedOpenSystem::face_points(const std::vector<int> &faces) const
{
  PointSet set;
  std::vector<double> moments;
  for (const int f : faces)
  {
    const LabeledFace &face = face_at(f);
    const CellMap map = d.mesh.map(face.cell);
    const SideIntegrals side(d.space(face.cell), map, face.side, nullptr);
    const std::vector<Point> &points =
        cell_rule(d.mesh.cells[face.cell].shape).side_points[face.side];
    moments.clear();
    for (int q = 0, n = static_cast<int>(points.size()); q < n; ++q)
      add_point(d.mesh, face.cell, map.position(points[q]), add_moments(side, q, n, moments), set);
    set.close(face.cell < d.mesh.n_owned ? face.cell : face_at(f - 1).cell);
  }
  return set;
}

/// From the skeleton, which the ghost cells have too. A parabola with the same mean stands for each
/// edge's bubbles, and the vertices bound the sum.
void EnrichedOpenSystem::evaluate(const Vector &u, const Samples &samples, double *values) const
{
  for (std::size_t i = 0; i < samples.size; ++i)
  {
    const CellMap map = d.mesh.map(samples.cells[i]);
    const LocalSpace &space = d.space(samples.cells[i]);
    const int *unknowns = d.unknowns.of(samples.cells[i]);
    const Point p = map.invert(samples.points[i]).first;
    const int nv = space.element.n_vertices;
    AtPoints<> shapes{};
    Range range;
    double value = 0;
    for (int v = 0; v < nv; ++v)
    {
      shapes[v] = map.cell.value(v, p);
      value += shapes[v] * u[unknowns[v]];
      range.include(u[unknowns[v]]);
    }
    for (int f = nv; f < space.n_skeleton; ++f)
      if (const std::vector<int> &ends = space.element.carriers[f];
          ends.size() == 2 && shapes[ends[0]] > 0 && shapes[ends[1]] > 0)
        value += 6 * shapes[ends[0]] * shapes[ends[1]] /
                 (nv > d.mesh.dim + 1 ? shapes[ends[0]] + shapes[ends[1]] : 1) * u[unknowns[f]] /
                 space.element.bubbles_per_edge;
    values[i] = d.partition(samples.cells[i]) * std::clamp(value, range.low, range.high);
  }
}

Vector EnrichedOpenSystem::initial_function()
{
  Vector u = initial_value(d);
  conform(d, u);
  return u;
}

void EnrichedOpenSystem::distribute(Vector &u)
{
  d.unknowns.update_ghosts(u.data());
  d.unknowns.distribute(u.data());
}

void EnrichedOpenSystem::link(ElementResponse &response) const
{
  // Every pass over the cells comes through here.
  response.links.resize(d.unknowns.any_hang ? 0 : response.n_skeleton);
  for (int i = 0; i < response.n_skeleton; ++i)
    if (const auto index = static_cast<int>(response.places[i]); d.unknowns.any_hang)
      d.unknowns.for_masters(index,
                             [&](const int master, const double weight) {
                               response.links.push_back({i, master, weight});
                             });
    else
      response.links[i] = {i, index, 1};
}

void EnrichedOpenSystem::finish(const int cell, const int n_points, const int *functions,
                                ElementResponse &response) const
{
  if (const double partition = d.partition(cell); partition != 1)
  {
    scaled_values.assign(response.values,
                         response.values + std::ptrdiff_t(n_points) * response.size());
    for (double &value : scaled_values)
      value *= partition;
    response.values = scaled_values.data();
  }
  response.noted.clear();
  const FanRows &rows = system.cell_systems().fan_rows;
  const int *vertices = d.mesh.vertices_of(cell);
  if (d.contacts.n_fans > 1 &&
      std::any_of(vertices, vertices + d.mesh.reference(cell).n_vertices(),
                  [&rows](const int vertex) { return rows.holds(vertex); }))
    for (int i = 0; i < response.n_values; ++i)
      response.noted.push_back(vertices[functions != nullptr ? functions[i] : i]);
}

void EnrichedOpenSystem::note_load(const ElementResponse &element, const double *load)
{
  for (std::size_t i = 0; i < element.noted.size(); ++i)
    system.add_to_fan(element.noted[i], load[i]);
}

/// A patch bubble has no moments, and an element bubble has those of its vertex function. Plain
/// RFB's only one counts by its mean.
const double *EnrichedOpenSystem::point_values(const LocalSpace &space) const
{
  std::vector<double> &values = values_by_shape[space.element.shape];
  if (!values.empty())
    return values.data();
  const int nv = space.element.n_vertices;
  values.assign(std::size_t(nv) * space.size, 0.0);
  for (int q = 0; q < nv; ++q)
    for (int v = 0; v < nv; ++v)
    {
      const double value = values[q * space.size + v] =
          cell_rule(space.element.shape).values[q * nv + v];
      if (space.n_interior > 0)
        values[q * space.size + space.n_skeleton + v % space.n_interior] += value;
    }
  return values.data();
}

const double *EnrichedOpenSystem::fine_loads(const int cell) const
{
  const std::pair source(system.n_matrices(), d.classes.of_cells[cell]);
  if (std::exchange(fine_source, source) == source)
    return fine.data();
  const LocalSpace &space = d.space(cell);
  const int n = space.size, nv = space.element.n_vertices;
  const double *masses = system.cell_systems().history_loads(cell);
  fine.assign(masses, masses + std::ptrdiff_t(n) * n);
  for (int v = 0; v < nv; ++v)
    for (int i = 0; i < n; ++i)
    {
      fine[(space.n_skeleton + v % space.n_interior) * n + i] -= masses[v * n + i];
      fine[v * n + i] = 0;
    }
  return fine.data();
}

void EnrichedOpenSystem::cell_response(const int cell, ElementResponse &response) const
{
  const LocalSpace &space = d.space(cell);
  response.n_skeleton = space.n_skeleton;
  response.n_interior = space.n_interior;
  response.n_values = space.element.n_vertices;
  response.places.resize(space.size);
  std::copy_n(d.unknowns.of(cell), space.n_skeleton, response.places.begin());
  std::iota(response.places.begin() + space.n_skeleton, response.places.end(),
            d.interior_start(cell));
  response.values = point_values(space);
  finish(cell, response.n_values, nullptr, response);
  if (!d.problem.is_coupled || system.n_matrices() == 0)
    return;
  link(response);
  response.loads = system.cell_systems().point_load(cell, 0);
  response.load_stride = space.size + 1;
  response.recovery = system.cell_systems().interior_from_skeleton(cell);
  response.fine_loads = space.n_interior > 0 ? fine_loads(cell) : nullptr;
}

void EnrichedOpenSystem::face_response(const int f, ElementResponse &response) const
{
  const LabeledFace &face = face_at(f);
  const LocalSpace &space = d.space(face.cell);
  const int *functions = space.element.side_functions[face.side].data();
  const int n_points = d.mesh.reference(face.cell).n_side_vertices();
  side_loads.clear();
  side_values.clear();
  if (std::size_t(f) < d.first_face(d.mesh.n_owned))
    trace_side(system.cell_systems().side(face), n_points, side_values, side_loads);
  else
    trace_bank(space, d.mesh.map(face.cell), face.side, side_values, side_loads);
  const int n = static_cast<int>(side_values.size()) / n_points;
  response.n_skeleton = n;
  response.n_interior = 0;
  response.n_values = n_points;
  response.places.resize(n);
  for (int i = 0; i < n; ++i)
    response.places[i] = d.unknowns.of(face.cell)[functions[i]];
  link(response);
  response.values = side_values.data();
  finish(face.cell, n_points, functions, response);
  response.loads = side_loads.data();
  response.load_stride = n;
  response.recovery = response.fine_loads = nullptr;
}

std::vector<Coefficients> EnrichedOpenSystem::cell_coefficients(const double time) const
{
  SamplePoints points(d.mesh);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    points.add(cell, d.mesh.map(cell).position(cell_rule(d.mesh.cells[cell].shape).points[0]));
  return points.evaluate(d.problem.coefficients, time);
}
} // namespace bmz
