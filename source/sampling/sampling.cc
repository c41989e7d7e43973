#include <bmz/sampling/bent_sides.h>

#include <bmz/cell/quadrature.h>
#include <bmz/sampling/facet_velocity.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>

namespace bmz
{
std::vector<CellRange> cell_chunks(const int n_cells)
{
  std::vector<CellRange> chunks;
  for (int first = 0; first < n_cells; first += cells_per_chunk)
    chunks.push_back({first, std::min(first + cells_per_chunk, n_cells)});
  return chunks;
}

SamplePoints SamplePoints::for_given_velocity(const LocalMesh &mesh)
{
  SamplePoints result(mesh);
  result.bends = true;
  return result;
}

SamplePoints SamplePoints::in_cells(const LocalMesh &mesh, const CellRange &range)
{
  SamplePoints result(mesh);
  result.reserve(std::size_t(range.last - range.first) * mesh.vertices_per_cell());
  for (int cell = range.first; cell < range.last; ++cell)
    result.add_cell(cell);
  return result;
}

SamplePoints SamplePoints::on_side(const LocalMesh &mesh, const int cell, const int side)
{
  SamplePoints result(mesh);
  result.reserve(most_side_vertices);
  result.add(cell, cell_rule(mesh.cells[cell].shape).side_points[side]);
  return result;
}

void SamplePoints::reserve(const std::size_t size)
{
  points.reserve(size);
  origins.reserve(size);
  cells.reserve(size);
}

void SamplePoints::add(const int cell, const std::vector<Point> &reference_points)
{
  const CellMap map = mesh.map(cell);
  const bool bent = bends && (is_bent(mesh, cell) || mesh.cells[cell].facet >= 0);
  for (const Point &p : reference_points)
  {
    if (bent)
    {
      curved.push_back({cell, p});
      curved_places.push_back(points.size());
    }
    add(cell, map.position(p));
  }
}

void SamplePoints::add_cell(const int cell)
{
  add(cell, cell_rule(mesh.cells[cell].shape).points);
}

std::vector<double> SamplePoints::evaluate(const Field &field, const double time) const
{
  std::vector<double> values(points.size(), field.constant.value_or(0));
  if (!field.constant && !points.empty())
    field.evaluate({points.size(), points.data(), origins.data(), time, cells.data()},
                   values.data());
  return values;
}

std::vector<Point> SamplePoints::evaluate(const std::vector<Field> &components,
                                          const double time) const
{
  std::vector<Point> vectors(points.size());
  for (std::size_t d = 0; d < components.size(); ++d)
  {
    const std::vector<double> values = evaluate(components[d], time);
    for (std::size_t i = 0; i < values.size(); ++i)
      vectors[i][d] = values[i];
  }
  const std::vector<Point> bent =
      (mesh.dim == 3 ? velocity_over_facets : velocity_along_wall)(mesh, curved, components, time);
  for (std::size_t k = 0; k < bent.size(); ++k)
    vectors[curved_places[k]] = bent[k];
  return vectors;
}

std::vector<Coefficients> SamplePoints::evaluate(const CoefficientFields &fields,
                                                 const double time) const
{
  std::vector<Coefficients> values =
      fields.evaluate({points.size(), points.data(), origins.data(), time, cells.data()});
  const std::vector<Point> bent = (mesh.dim == 3 ? velocity_over_facets : velocity_along_wall)(
      mesh, curved, fields.velocity, time);
  for (std::size_t k = 0; k < bent.size(); ++k)
    values[curved_places[k]].velocity = bent[k];
  return values;
}

CoefficientSamples::CoefficientSamples(const LocalMesh &mesh, const Problem &problem,
                                       const std::vector<int> &cells, const double time)
{
  SamplePoints points(mesh);
  points.reserve(cells.size() * mesh.vertices_per_cell());
  for (const int cell : cells)
  {
    first.push_back(points.size());
    points.add_cell(cell);
  }
  values = points.evaluate(problem.coefficients, time);
  for (std::size_t i = 0; mesh.coordinates.has_radius() && i < values.size(); ++i)
    values[i].weigh(points.weight(i));
}
} // namespace bmz
