#include <bmz/base/parallel.h>
#include <bmz/cell/cell_map.h>
#include <bmz/cell/quadrature.h>
#include <bmz/problem/partition.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/discrete_problem.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// ∫ w φ for each vertex function φ of a cell. The @p weight gives w at a point of the cell's rule.
template <typename Weight>
AtPoints<> vertex_integrals(const LocalMesh &mesh, const int cell, const Weight &weight)
{
  const CellMap map = mesh.map(cell);
  const CellRule &rule = cell_rule(mesh.cells[cell].shape);
  const int n = map.cell.n_vertices();
  AtPoints<> integrals{};
  for (int q = 0; q < n; ++q)
  {
    const double volume = rule.weight * map.volume_factor(rule.points[q]) * weight(q);
    for (int v = 0; v < n; ++v)
      integrals[v] += volume * rule.values[q * n + v];
  }
  return integrals;
}

template <typename Fractions>
Vector add_at_vertices(const Space &d, const Fractions &fractions_of_cell)
{
  Vector sums(d.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const AtPoints<> fractions = fractions_of_cell(cell);
    for (int v = 0; v < d.mesh.reference(cell).n_vertices(); ++v)
      sums[d.unknowns.of(cell)[v]] += fractions[v];
  }
  return sums;
}
} // namespace

DiscreteProblem::DiscreteProblem(const Domain &domain, const Problem &given, MethodSettings method)
    : Space(domain.space), flow(given.is_mobile ? domain.flow : nullptr),
      problem(for_potential(flow ? flow->carrying(given) : given)), method(std::move(method)),
      faces(label_faces(*this, problem, this->method.data)),
      source_places(place_sources(mesh, problem.points, comm())), first_flow(domain.first_flow)
{
  for (const SpaceContact &contact : contacts.own())
    for (const SpaceFace &bank : contact.banks)
      banks.push_back({bank, bank_label(grid.coarse(), problem.boundary, bank)});
  collectively(comm(), [this] { sample_regions(); });
  zoom_plan = plan_zoom(*this);
  classes = classify_cells(*this);
  if (!problem.coefficients.capacity.constant)
    collectively(comm(), [this] { sample_capacity(); });
}

void DiscreteProblem::take_data(const Problem &given)
{
  problem = for_potential(flow ? flow->carrying(given) : given);
  for (const LabeledFace &face : faces)
    face.kept_value.reset();
}

void DiscreteProblem::sample_regions()
{
  std::vector<std::uint32_t> origins;
  for (int cell = 0; cell < mesh.n_owned && !problem.regions.empty(); ++cell)
    origins.push_back(mesh.cells[cell].origin);
  regions = RegionMap(problem.regions, origins);
  if (!problem.has_partition())
    return;
  SamplePoints centers(mesh);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    centers.add(cell, mesh.map(cell).position(mesh.reference(cell).center()));
  partitions = centers.evaluate(problem.partition, 0);
}

std::vector<const LabeledFace *> DiscreteProblem::measured_faces() const
{
  std::vector<const LabeledFace *> list;
  for (std::size_t f = 0, end = first_face(mesh.n_owned); f < end; ++f)
    list.push_back(&faces[f]);
  for (const LabeledFace &bank : banks)
    list.push_back(&bank);
  return list;
}

void DiscreteProblem::sample_capacity()
{
  capacities.resize(mesh.n_owned * mesh.vertices_per_cell());
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
  {
    const std::vector<double> values =
        SamplePoints::in_cells(mesh, cells).evaluate(problem.coefficients.capacity, 0);
    auto next = values.begin();
    for (int cell = cells.first; cell < cells.last; ++cell)
      for (int q = 0; q < mesh.reference(cell).n_vertices(); ++q)
        capacities[cell * mesh.vertices_per_cell() + q] = *next++;
  }
}

std::size_t DiscreteProblem::first_face(const int cell) const
{
  return std::partition_point(faces.begin(), faces.end(),
                              [cell](const LabeledFace &face) { return face.cell < cell; }) -
         faces.begin();
}

AtPoints<> DiscreteProblem::vertex_capacities(const int cell) const
{
  return vertex_integrals(mesh, cell, [&](const int q) { return capacity(cell, q); });
}

Vector vertex_volumes(const Space &d)
{
  return add_at_vertices(d, [&](const int cell)
                         { return vertex_integrals(d.mesh, cell, [](int) { return 1.0; }); });
}

Vector vertex_capacities(const DiscreteProblem &d)
{
  return add_at_vertices(d, [&](const int cell) { return d.vertex_capacities(cell); });
}
} // namespace bmz
