#include <bmz/base/parallel.h>
#include <bmz/dg/advection.h>
#include <bmz/dg/diffusion.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Of the product of two semidefinite tensors, by Viète's solution of the cubic.
double greatest_eigenvalue(const Tensor &a, const Tensor &b)
{
  std::array<Point, 3> rows{};
  for (int i = 0; i < 3; ++i)
    rows[i] = b * Point{a(i, 0), a(i, 1), a(i, 2)};
  const double mean = (rows[0][0] + rows[1][1] + rows[2][2]) / 3;
  double squares = 0;
  for (int i = 0; i < 3; ++i)
    rows[i][i] -= mean;
  for (int i = 0; i < 3; ++i)
    squares += dot(rows[i], {rows[0][i], rows[1][i], rows[2][i]});
  const double radius = std::sqrt(std::max(squares, 0.0) / 6), cube = 2 * radius * radius * radius;
  if (cube == 0)
    return mean;
  return mean + 2 * radius *
                    std::cos(std::acos(std::clamp(dot(rows[0], cross(rows[1], rows[2])) / cube,
                                                  -1.0, 1.0)) /
                             3);
}

double thickness_behind(const CellMoments &moments, const std::vector<FacePoint> &face)
{
  Point area{};
  for (const FacePoint &point : face)
    area = sum(area, point.area);
  return dot(area, area) > 0 ? moments.thickness(area) : 1;
}

double trace_constant(const DgSpace &space, const int cell, const Tensor &tensor,
                      std::vector<FacePoint> &face)
{
  const CellMoments &moments = space.moments[cell];
  Tensor normals;
  for (const int index : space.sides[cell])
  {
    face.clear();
    add_face_points(space.mesh, FaceSide::from_index(index), face);
    const double share = thickness_behind(moments, face) / moments.volume;
    for (const auto &[x, area] : face)
      if (const double across = dot(area, tensor * area); across > 0)
        normals.add_square(share * length(area) * space.mesh.coordinates.weight(x) / across, area);
  }
  return greatest_eigenvalue(normals, tensor);
}

/// A cell of the stored flow's wet height is the full one, squeezed by T = diag(1, 1, s).
struct Squeeze
{
  double saturation;
  int vertical;

  Point velocity(const Point &if_full) const
  {
    Point a = scaled(if_full, 1 / saturation);
    a[vertical] = if_full[vertical];
    return a;
  }
  /// s T⁻¹ D T⁻¹
  Tensor tensor(Tensor d) const
  {
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j)
        d(i, j) *= i == vertical && j == vertical   ? 1 / saturation
                   : i == vertical || j == vertical ? 1
                                                    : saturation;
    return saturation > 2 * least_saturation ? d : Tensor();
  }
};
} // namespace

std::vector<CellDiffusion> sample_cell_diffusion(const DgSpace &space,
                                                 const CoefficientFields &coefficients,
                                                 const DgFlow &flow, const double time)
{
  const int dim = space.mesh.dim;
  const auto squeeze = [&](const int cell) {
    return Squeeze{flow.saturation(cell, (flow.start + flow.end) / 2), dim - 1};
  };
  DgPoints centroids(space);
  std::vector<Point> velocities(space.n_owned);
  CellAdvection advection(space);
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    centroids.add(cell, space.moments[cell].centroid);
    if (coefficients.dispersivities.empty())
      continue;
    advection.reinit(cell, flow);
    velocities[cell] = squeeze(cell).velocity(advection.mean_velocity());
  }

  CoefficientFields fields = coefficients;
  fields.capacity = constant_field(1, "");
  fields.reaction = constant_field(0, "");
  for (int d = 0; d < dim; ++d)
  {
    fields.velocity[d] = {};
    fields.velocity[d].evaluate = [&velocities, d](const Samples &samples, double *values)
    {
      for (std::size_t i = 0; i < samples.size; ++i)
        values[i] = velocities[i][d];
    };
  }

  std::vector<CellDiffusion> diffusions(space.mesh.n_cells);
  collectively(space.comm,
               [&]
               {
                 const std::vector<Coefficients> samples = fields.evaluate(centroids.samples(time));
                 std::vector<FacePoint> face;
                 for (int cell = 0; cell < space.n_owned; ++cell)
                 {
                   const Tensor tensor = squeeze(cell).tensor(samples[cell].diffusion_tensor(dim));
                   diffusions[cell] = {
                       tensor, tensor.is_zero() ? 0 : trace_constant(space, cell, tensor, face)};
                 }
               });
  space.update_ghosts(diffusions);
  return diffusions;
}

Block diffusion_form(const CellMoments &moments, const CellDiffusion &diffusion)
{
  Block block{};
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      block[i + 1][j + 1] =
          moments.volume * dot(moments.gradients[i], diffusion.tensor * moments.gradients[j]);
  return block;
}

const std::vector<TracePoint> &TraceSampler::on(const FaceSide side)
{
  const int cell = side.cell(space.mesh);
  const CellMoments &moments = space.moments[cell];
  const CellDiffusion &diffusion = diffusions[cell];
  points.clear();
  add_face_points(space.mesh, side, points);
  const double factor = diffusion.trace_constant / thickness_behind(moments, points);
  traces.clear();
  for (const FacePoint &point : points)
  {
    const Point area = scaled(point.area, space.mesh.coordinates.weight(point.x)),
                flux = diffusion.tensor * area;
    const double size = length(area);
    traces.push_back({point.x,
                      size,
                      basis_at(moments.scaled_position(point.x)),
                      {0, dot(moments.gradients[0], flux), dot(moments.gradients[1], flux),
                       dot(moments.gradients[2], flux)},
                      size > 0 ? factor * std::max(dot(area, flux), 0.0) / size : 0});
  }
  return traces;
}
} // namespace bmz
