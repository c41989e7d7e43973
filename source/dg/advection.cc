#include <bmz/dg/advection.h>

#include <algorithm>

namespace bmz
{
void CellAdvection::reinit(const int cell, const DgFlow &flow)
{
  moments = &space.moments[cell];
  space.surface(cell, surface);
  points.clear();
  outflow = throughflow = 0;
  for (const int index : space.sides[cell])
  {
    const FaceSide side = FaceSide::from_index(index);
    for (int q = space.point_starts[side.face]; q < space.point_starts[side.face + 1]; ++q)
    {
      const FacePoint &point = surface[points.size()];
      const double w = side.sign() * flow.point_flows[q];
      points.push_back({moments->scaled_position(point.x),
                        scaled(point.area, space.mesh.coordinates.weight(point.x)), w});
      outflow += w;
      throughflow += std::abs(w) / 2;
    }
  }

  // What is exchanged through the top shapes the velocity like a flow through a face.
  double through_top = 0;
  bool needs_top = false;
  for (auto exchange = std::partition_point(flow.exchanges.begin(), flow.exchanges.end(),
                                            [cell](const Exchange &e) { return e.cell < cell; });
       exchange != flow.exchanges.end() && exchange->cell == cell; ++exchange)
  {
    needs_top = needs_top || exchange->through_top;
    through_top += exchange->through_top ? exchange->flow : 0;
  }
  if (needs_top)
  {
    const auto upward = [this](const SurfacePoint &point)
    { return std::max(point.area[space.mesh.dim - 1], 0.0); };
    double top = 0;
    for (const SurfacePoint &point : points)
      top += upward(point);
    for (SurfacePoint &point : points)
    {
      point.top_share = upward(point) / top;
      point.flow -= through_top * point.top_share;
    }
  }

  drift = {};
  for (const SurfacePoint &point : points)
    drift = sum(drift, scaled(point.y, point.flow));
}

Point CellAdvection::mean_velocity() const
{
  return scaled(moments->unscaled(drift), 1 / moments->volume);
}

/// Write L⁻¹a = (m + B Y)/V, whose divergence is even. Gauss's theorem gives m = Σ w Y and
/// B + Bᵀ = Σ w (Y Yᵀ − I) from the points' flows w. The rest of B is a rotation ω × Y, which least
/// squares fit to what those leave of the flows.
Block CellAdvection::form() const
{
  const int dim = space.mesh.dim;
  Tensor strain;
  double total = 0;
  for (const auto &[y, area, flow, top_share] : points)
  {
    strain.add_square(flow / 2, y);
    total += flow;
  }
  strain.add_identity(-total / 2, dim);

  // The columns of L over the volume.
  std::array<Point, 3> columns{};
  for (int j = 0; j < dim; ++j)
  {
    Point unit{};
    unit[j] = 1 / moments->volume;
    columns[j] = moments->unscaled(unit);
  }
  Tensor normal_matrix;
  Point misfit{};
  for (const auto &[y, area, flow, top_share] : points)
  {
    const Point s = {dot(columns[0], area), dot(columns[1], area), dot(columns[2], area)};
    const double size = length(s);
    if (size == 0)
      continue;
    const Point arm = cross(y, s);
    const double weight = 1 / size;
    normal_matrix.add_square(weight, arm);
    misfit = sum(misfit, scaled(arm, weight * (flow - dot(s, sum(drift, strain * y)))));
  }
  const Point spin = dim == 3 ? solve_for(normal_matrix, misfit, 3)
                              : Point{0, 0, dim == 2 ? misfit[2] / normal_matrix(2, 2) : 0};

  Block block{};
  for (int j = 0; j < dim; ++j)
  {
    Point unit{};
    unit[j] = 1;
    const Point column = sum(strain * unit, cross(spin, unit));
    block[j + 1][0] = -drift[j];
    for (int i = 0; i < dim; ++i)
      block[i + 1][j + 1] = -column[i];
  }
  return block;
}

Block CellAdvection::place_of(const Exchange &exchange) const
{
  if (!exchange.through_top)
    return identity_block;
  Block means{};
  for (const SurfacePoint &point : points)
    add(point.top_share, basis_at(point.y), basis_at(point.y), means);
  return means;
}
} // namespace bmz
