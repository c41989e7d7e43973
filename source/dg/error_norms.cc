#include <bmz/base/parallel.h>
#include <bmz/dg/advection.h>
#include <bmz/dg/error_norms.h>

namespace bmz
{
namespace
{
Vector cells_in_margin(const DgSpace &space, const unsigned margin)
{
  const FaceTopology &mesh = space.mesh;
  Vector marks(mesh.n_cells, 0.0);
  for (int face = mesh.n_inner_faces(); margin > 0 && face < mesh.n_faces(); ++face)
    marks[mesh.owners[face]] = 1;
  for (unsigned layer = 1; layer < margin; ++layer)
  {
    space.by_cell.update_ghosts(marks.data());
    const Vector before = marks;
    for (int face = 0; face < mesh.n_inner_faces(); ++face)
      if (before[mesh.owners[face]] + before[mesh.neighbors[face]] > 0)
        marks[mesh.owners[face]] = marks[mesh.neighbors[face]] = 1;
  }
  return marks;
}

/// Gauss's points on each face see a quadratic error too kindly, so this takes each twice: moved
/// toward the face's center, and as far away from it.
void add_spread_points(const DgSpace &space, const FaceSide side, std::vector<FacePoint> &surface)
{
  constexpr double shift = 0.3;
  std::vector<FacePoint> points;
  add_face_points(space.mesh, side, points);
  const Point center = whole_face(points.data(), points.data() + points.size()).x;
  for (const FacePoint &point : points)
    for (const double square : {1 - 2 * shift, 1 + 2 * shift})
      surface.push_back({sum(center, scaled(difference(point.x, center), std::sqrt(square))),
                         scaled(point.area, 0.5)});
}
} // namespace

ErrorNorms dg_error_norms(const DgSpace &space, const DgFlow &flow, const Vector &u,
                          const Field &exact, const double time, const unsigned margin)
{
  // The exact gradient comes from central differences of this length in Y.
  constexpr double step = 1e-4;
  const Vector in_margin = cells_in_margin(space, margin);
  const int dim = space.mesh.dim;
  std::array<double, 4> sums{};
  std::vector<FacePoint> surface;
  std::vector<CellPointWeight> rule;
  CellAdvection advection(space);
  const auto add_cell = [&](const int cell)
  {
    const CellMoments &moments = space.moments[cell];
    surface.clear();
    for (const int side : space.sides[cell])
      add_spread_points(space, FaceSide::from_index(side), surface);
    cone_rule(space.mesh, surface, moments.centroid, 3, rule);
    DgPoints points(space);
    for (const CellPointWeight &point : rule)
    {
      points.add(cell, point.x);
      for (int k = 0; k < 2 * dim; ++k)
      {
        Point y{};
        y[k / 2] = k % 2 == 0 ? step : -step;
        points.add(cell, sum(point.x, moments.unscaled(y)));
      }
    }
    const std::vector<double> values = points.evaluate(exact, time);
    const Linear own = space.get(u, cell);
    advection.reinit(cell, flow);
    const Point velocity = advection.mean_velocity();
    const double h =
        length(velocity) > 0 ? moments.thickness(scaled(velocity, 1 / length(velocity))) : 0;
    for (std::size_t q = 0; q < rule.size(); ++q)
    {
      const double *near = &values[q * (2 * dim + 1)];
      const double error = value_of(own, moments.scaled_position(rule[q].x)) - near[0];
      Point slope{};
      for (int d = 0; d < dim && in_margin[cell] == 0; ++d)
        slope = sum(slope, scaled(moments.gradients[d],
                                  own[d + 1] - (near[2 * d + 1] - near[2 * d + 2]) / (2 * step)));
      add(rule[q].weight,
          {std::abs(error), error * error, dot(slope, slope),
           h * std::pow(dot(velocity, slope), 2)},
          sums);
    }
  };
  collectively(space.comm,
               [&]
               {
                 for (int cell = 0; cell < space.n_owned; ++cell)
                   add_cell(cell);
               });
  sum_each(sums, space.comm);
  const auto root = [](const double squares) { return std::sqrt(std::abs(squares)); };
  return {sums[0], root(sums[1]), root(sums[2]), root(sums[3])};
}
} // namespace bmz
