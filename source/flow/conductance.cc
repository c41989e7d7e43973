#include <bmz/cell/quadrature.h>
#include <bmz/flow/conductance.h>

namespace bmz
{
CellGeometry::CellGeometry(const CellMap &map) : n_sides(map.cell.n_sides())
{
  // Ways are measured from the cell's middle, since the coordinates may be far larger.
  const CellRule &rule = cell_rule(map.cell.shape);
  const Point middle = map.position(map.cell.center());
  Point shift{};
  double size = 0;
  for (const Point &p : rule.points)
  {
    const double determinant = map.jacobian(p).determinant;
    shift = sum(shift, scaled(difference(map.position(p), middle), determinant));
    size += determinant;
  }
  shift = scaled(shift, 1 / size);
  centroid = sum(middle, shift);

  for (int side = 0; side < n_sides; ++side)
  {
    double area = 0;
    for (const Point &p : rule.side_points[side])
    {
      const Point normal = scaled(map.jacobian(p).push_forward(map.cell.normals[side]),
                                  map.weight(p) / rule.n_side_points);
      normals[side] = sum(normals[side], normal);
      area += length(normal);
      offsets[side] =
          sum(offsets[side], scaled(difference(map.position(p), middle), length(normal)));
    }
    if (area > 0)
      offsets[side] = difference(scaled(offsets[side], 1 / area), shift);
    volume += dot(normals[side], offsets[side]) / map.cell.dim;
  }
}

double CellGeometry::conductance(const int side, const Tensor &conductivity) const
{
  const Point &normal = normals[side];
  return normal == Point{} ? 0 : dot(normal, conductivity * normal) / dot(normal, offsets[side]);
}

AtSides<AtSides<>> CellGeometry::conductances(const Tensor &conductivity) const
{
  AtSides<AtSides<>> matrix{};
  for (int s = 0; s < n_sides; ++s)
  {
    const Point flow = scaled(conductivity * normals[s], 1 / volume);
    const double weight = conductance(s, conductivity);
    AtSides<> misfit{};
    for (int i = 0; i < n_sides; ++i)
      misfit[i] = (i == s ? 1 : 0) - dot(normals[i], offsets[s]) / volume;
    for (int i = 0; i < n_sides; ++i)
    {
      matrix[s][i] += dot(flow, normals[i]);
      for (int j = 0; j < n_sides; ++j)
        matrix[i][j] += weight * misfit[i] * misfit[j];
    }
  }
  return matrix;
}
} // namespace bmz
