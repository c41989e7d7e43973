#include <bmz/base/parallel.h>
#include <bmz/dg/open_system.h>
#include <bmz/dg/operator.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Gives some @p points the mean 0 and the covariance I. Each round is a step of Newton and Schulz
/// for C^(−1/2), which favors no axis.
void whiten(std::vector<Point> &points, const int dim)
{
  constexpr int most_rounds = 100;
  const double share = 1.0 / static_cast<double>(points.size());
  Point mean{};
  double squares = 0;
  for (const Point &y : points)
    mean = sum(mean, scaled(y, share));
  for (Point &y : points)
    squares += share * dot(y = difference(y, mean), y);
  for (Point &y : points)
    y = scaled(y, 1 / std::sqrt(squares));
  for (int round = 0; round < most_rounds; ++round)
  {
    std::array<Point, 3> covariance{};
    for (const Point &y : points)
      for (int d = 0; d < dim; ++d)
        covariance[d] = sum(covariance[d], scaled(y, share * y[d]));
    for (Point &y : points)
      y = difference(
          scaled(y, 1.5),
          scaled(Point{dot(covariance[0], y), dot(covariance[1], y), dot(covariance[2], y)}, 0.5));
    // No eigenvalue exceeds 1, and the next round would square what they lack.
    if (dim - (covariance[0][0] + covariance[1][1] + covariance[2][2]) <
        std::sqrt(std::numeric_limits<double>::epsilon()))
      return;
  }
}
} // namespace

DgOpenSystem::DgOpenSystem(DgOperator &transport) : transport(transport), space(transport.space)
{
  std::vector<Point> points;
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    points.clear();
    for (const int corner : space.corners[cell])
      points.push_back(space.mesh.points[corner]);
    // A checkpoint holds values at the points, so no partition may enter their order.
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    for (Point &x : points)
      x = space.moments[cell].scaled_position(x);
    whiten(points, space.mesh.dim);
    for (const Point &y : points)
      std::copy_n(basis_at(y).begin(), space.n_functions(), std::back_inserter(cell_values));
    starts.push_back(starts.back() + static_cast<int>(points.size()));
  }
}

void DgOpenSystem::add_point(const int cell, const Point &x, const double weight,
                             PointSet &set) const
{
  set.points.push_back(x);
  set.weights.push_back(weight);
  set.origins.push_back(space.cells[cell].origin);
  set.cells.push_back(space.cells[cell].source);
  set.dg_cells.push_back(cell);
}

PointSet DgOpenSystem::cell_points() const
{
  PointSet set;
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const CellMoments &moments = space.moments[cell];
    for (int q = starts[cell]; q < starts[cell + 1]; ++q)
    {
      Point y{};
      std::copy_n(&cell_values[std::size_t(q) * space.n_functions() + 1], space.mesh.dim,
                  y.begin());
      add_point(cell, sum(moments.centroid, moments.unscaled(y)),
                moments.volume / (starts[cell + 1] - starts[cell]), set);
    }
    set.close(cell);
  }
  return set;
}

std::vector<OpenSystem::Face> DgOpenSystem::faces() const
{
  std::vector<Face> all;
  for (const DgLabel &face : transport.outlet_maker.labels)
    all.push_back({&face.label, face.normal, transport.problem().boundary.is_inside(face.label)});
  for (int bank = 0; bank < transport.contacts.n_banks(); ++bank)
  {
    std::vector<FacePoint> points;
    add_face_points(space.mesh, transport.contacts.side_of(bank), points);
    const Point area = whole_face(points.data(), points.data() + points.size()).area;
    all.push_back({&transport.contacts.label(bank), scaled(area, 1 / length(area)), true});
  }
  return all;
}

PointSet DgOpenSystem::face_points(const std::vector<int> &faces) const
{
  PointSet set;
  for (const int k : faces)
  {
    const FaceSide side = transport.measured_face(k).side;
    std::vector<FacePoint> points;
    add_face_points(space.mesh, side, points);
    for (const FacePoint &point : points)
    {
      add_point(side.cell(space.mesh), point.x,
                length(point.area) * space.mesh.coordinates.weight(point.x), set);
      set.sites.push_back(
          side.face < space.mesh.n_inner_faces() ? -1 : space.on_boundary(side.face).site);
    }
    set.close(side.cell(space.mesh));
  }
  return set;
}

void DgOpenSystem::evaluate(const Vector &u, const Samples &samples, double *values) const
{
  for (std::size_t i = 0; i < samples.size; ++i)
  {
    const int cell = samples.dg_cells[i];
    values[i] =
        value_of(space.get(u, cell), space.moments[cell].scaled_position(samples.points[i]));
  }
}

Vector DgOpenSystem::initial_function()
{
  Vector u(transport.vector_size(), 0.0);
  Range unused;
  collectively(space.comm,
               [&]
               {
                 const std::vector<Linear> moments =
                     cell_loads(space, transport.problem().initial_value, 0, unused);
                 for (int cell = 0; cell < space.n_owned; ++cell)
                   for (int k = 0; k < space.n_functions(); ++k)
                     u[cell * space.n_functions() + k] =
                         moments[cell][k] / space.moments[cell].volume;
               });
  distribute(u);
  return u;
}

void DgOpenSystem::to_function(const double time, Vector &vector)
{
  if (time > 0 || transport.time.steady())
    transport.move_to(time);
  else
    transport.look_at(0);
  vector = transport.concentration(std::move(vector), time);
}

void DgOpenSystem::to_vector(const double time, Vector &function)
{
  function = transport.saturated(std::move(function), time);
}

void DgOpenSystem::assemble(const StageEquation &equation, Vector &u)
{
  stage_time = equation.stage.time;
  held = transport.assemble(equation, u);
}

const SparseMatrix &DgOpenSystem::matrix() const
{
  return transport.matrix;
}

std::uint64_t DgOpenSystem::n_matrices() const
{
  return transport.n_matrices;
}

const Vector &DgOpenSystem::load() const
{
  return transport.load;
}

void DgOpenSystem::add_load(const Vector &load)
{
  std::transform(load.begin(), load.end(), transport.load.begin(), transport.load.begin(),
                 std::plus<>());
}

void DgOpenSystem::respond(const int cell, const double *values, const std::vector<double> &weights,
                           ElementResponse &response) const
{
  const int n = response.load_stride = response.n_skeleton = space.n_functions();
  response.n_interior = 0;
  response.n_values = 1;
  response.places.resize(n);
  response.links.resize(n);
  for (int i = 0; i < n; ++i)
  {
    response.places[i] = cell * n + i;
    response.links[i] = {i, cell * n + i, 1};
  }
  loads.resize(weights.size() * n);
  for (std::size_t q = 0; q < weights.size(); ++q)
    for (int i = 0; i < n; ++i)
      loads[q * n + i] = weights[q] * values[q * n + i];
  response.values = values;
  response.loads = loads.data();
}

void DgOpenSystem::cell_response(const int cell, ElementResponse &response) const
{
  const int n_points = starts[cell + 1] - starts[cell];
  point_weights.assign(n_points, saturation(cell, stage_time).fraction *
                                     space.moments[cell].volume / n_points);
  respond(cell, &cell_values[std::size_t(starts[cell]) * space.n_functions()], point_weights,
          response);
}

void DgOpenSystem::face_response(const int face, ElementResponse &response) const
{
  const PointSet set = face_points({face});
  const int cell = set.owners[0];
  side_values.clear();
  for (const Point &x : set.points)
    std::copy_n(basis_at(space.moments[cell].scaled_position(x)).begin(), space.n_functions(),
                std::back_inserter(side_values));
  respond(cell, side_values.data(), set.weights, response);
}

std::vector<Coefficients> DgOpenSystem::cell_coefficients(double /*time*/) const
{
  std::vector<Coefficients> all(space.n_owned);
  CellAdvection advection(space);
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    advection.reinit(cell, *transport.flow);
    all[cell].velocity = advection.mean_velocity();
    all[cell].anisotropy = transport.diffusions[cell].tensor;
  }
  return all;
}

OpenSystem::Saturation DgOpenSystem::saturation(const int cell, const double time) const
{
  return transport.flow ? Saturation{transport.flow->saturation(cell, time),
                                     transport.flow->saturation_rate(cell)}
                        : Saturation{};
}

int DgOpenSystem::storage_part() const
{
  return transport.storage_part_index();
}
} // namespace bmz
