#include <bmz/base/round_off.h>
#include <bmz/bounds/sinks.h>
#include <bmz/cell/quadrature.h>
#include <bmz/system/face_data.h>
#include <bmz/system/rough_cells.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A load f raises the mean over a slab of width h by f h² / (12 ε).
constexpr double slab_factor = 12;
/// A wall layer carries the error of the ordinary cells upstream. This fraction of what a sink
/// takes on the way through such a cell is twice what it comes to in the paper's Example 0.
constexpr double layer_error = 0.5;

/// The rate at which the flow, the diffusion and the reaction together empty a cell.
double turnover(const CellMap &map, const Coefficients &coefficients)
{
  const Jacobian &jacobian = map.center_jacobian();
  const Point flow = jacobian.pull_back(coefficients.velocity);
  double rate = std::abs(coefficients.reaction);
  for (int d = 0; d < map.cell.dim; ++d)
    rate += std::abs(flow[d]) / jacobian.determinant +
            slab_factor *
                dot(jacobian.adjugate[d], coefficients.diffusion_times(jacobian.adjugate[d])) /
                (jacobian.determinant * jacobian.determinant);
  return rate;
}

double leeway(const DiscreteProblem &d, const int cell, const Coefficients &coefficients,
              const double strength)
{
  if (!d.mesh.is_layer(cell))
    return 0;
  const double h = d.mesh_size;
  const double speed = std::sqrt(dot(coefficients.velocity, coefficients.velocity));
  const double diffusion = eigenvalues(coefficients.diffusion_tensor(d.mesh.dim), d.mesh.dim).low;
  return layer_error * strength /
         (speed / h + slab_factor * std::max(diffusion, 0.0) / (h * h) +
          std::abs(coefficients.reaction));
}

/// Calls @p visit(sign, strength) for each bound beyond which load − rate·u pushes u.
template <typename Visit>
void visit_pushes(const MethodSettings &method, const double load, const double rate,
                  const Visit &visit)
{
  for (const auto &[sign, bound] : {std::pair{1.0, method.low}, {-1.0, method.high}})
    if (const double strength = sign * (rate * bound - load);
        std::isfinite(bound) && strength > round_off::sums * std::abs(load))
      visit(sign, strength);
}

void add_cell_sinks(const DiscreteProblem &d, const CellRange &cells, const double time,
                    std::vector<Sink> &sinks)
{
  const auto points = SamplePoints::in_cells(d.mesh, cells);
  const std::vector<double> sources = d.method.data == Data::projected
                                          ? project_source(d.mesh, d.problem.source, cells, time)
                                          : points.evaluate(d.problem.source, time);
  const std::vector<double> reactions = points.evaluate(d.problem.coefficients.reaction, time);
  std::vector<Coefficients> coefficients;
  std::size_t sample = 0;
  for (int cell = cells.first; cell < cells.last; ++cell)
    for (int q = 0; q < d.space(cell).element.n_vertices; ++q, ++sample)
      visit_pushes(d.method, sources[sample], reactions[sample],
                   [&](const double sign, const double strength)
                   {
                     if (coefficients.empty())
                       coefficients = points.evaluate(d.problem.coefficients, time);
                     const CellMap map = d.mesh.map(cell);
                     const CellRule &rule = cell_rule(d.mesh.cells[cell].shape);
                     sinks.push_back({cell, Sink::inside, q, sign, strength,
                                      rule.weight * map.volume_factor(rule.points[q]),
                                      turnover(map, coefficients[sample]),
                                      coefficients[sample].capacity,
                                      leeway(d, cell, coefficients[sample], strength)});
                   });
}

void add_point_sinks(const DiscreteProblem &d, const PointTerms &points,
                     const PointTerms::Spread &spread, const double time, std::vector<Sink> &sinks)
{
  const PointSource::Rates &rates = points.rates(spread.source);
  const double weight = points.weight(spread);
  // A well that feeds the flow moves u toward its value, or leaves it as it is.
  const double rate = points.feeds_flow(spread.source) ? rates.draw + rates.flow : rates.draw;
  const auto add = [&](const double sign, const double strength)
  {
    const CellMap map = d.mesh.map(spread.cell);
    const CellRule &rule = cell_rule(d.mesh.cells[spread.cell].shape);
    const std::vector<Coefficients> samples =
        SamplePoints::in_cells(d.mesh, {spread.cell, spread.cell + 1})
            .evaluate(d.problem.coefficients, time);
    for (int q = 0; q < map.cell.n_vertices(); ++q)
      if (const double volume = rule.weight * map.volume_factor(rule.points[q]);
          weight * spread.fractions[q] > round_off::sums)
        sinks.push_back({spread.cell, Sink::inside, q, sign,
                         strength * weight * spread.fractions[q] / volume, volume,
                         turnover(map, samples[q]), samples[q].capacity});
  };
  visit_pushes(d.method, rates.load, rate, add);
}

void add_face_sinks(const DiscreteProblem &d, const LabeledFace &face, const double time,
                    std::vector<Sink> &sinks)
{
  const AtSidePoints<> loads = face_data(d, face, &Condition::value, time);
  const AtSidePoints<> alphas = face_data(d, face, &Condition::alpha, time);
  const int n = d.mesh.reference(face.cell).n_side_vertices();
  for (int q = 0; q < n; ++q)
    visit_pushes(
        d.method, loads[q], alphas[q],
        [&](const double sign, const double strength)
        {
          const CellMap map = d.mesh.map(face.cell);
          const Point &p = cell_rule(d.mesh.cells[face.cell].shape).side_points[face.side][q];
          const Point normal = map.jacobian(p).push_forward(map.cell.normals[face.side]);
          const double area = std::sqrt(dot(normal, normal));
          const double depth = map.center_jacobian().determinant / area / slab_factor;
          const Coefficients coefficients =
              SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1})
                  .evaluate(d.problem.coefficients, time)[0];
          sinks.push_back({face.cell, face.side, q, sign, strength, area * map.weight(p) / n,
                           depth * turnover(map, coefficients) + std::abs(alphas[q]),
                           depth * coefficients.capacity});
        });
}

/// ∫ w ℓ for each of the cell's functions w, where ℓ is 1 at the sink and 0 at the side's other
/// points.
CellVector side_moments(const Sink &sink, const ImplicitSystem &system)
{
  const DiscreteProblem &d = system.discrete;
  std::size_t face = d.first_face(sink.cell);
  while (d.faces[face].side != sink.side)
    ++face;
  const SideIntegrals &side = system.cell_systems().side(d.faces[face]);
  std::array<double, most_side_vertices> data{};
  data[sink.point] = sink.sign;
  CellVector moments{};
  for (int i = 0; i < side.n_functions(); ++i)
    moments[side.function(i)] = side.moment(i, data.data());
  return moments;
}
} // namespace

std::vector<Sink> find_sinks(const DiscreteProblem &d, const PointTerms &points, const double time)
{
  std::vector<Sink> sinks;
  if (!is_zero(d.problem.source) || !is_zero(d.problem.coefficients.reaction))
    for (const CellRange &cells : cell_chunks(d.mesh.n_owned))
      add_cell_sinks(d, cells, time, sinks);
  for (const PointTerms::Spread &spread : points.spreads())
    add_point_sinks(d, points, spread, time, sinks);
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned && !d.is_dirichlet(face) &&
        !(is_zero(d.condition(face).value) && is_zero(d.condition(face).alpha) &&
          face.pieces.empty()))
      add_face_sinks(d, face, time, sinks);
  std::stable_sort(sinks.begin(), sinks.end(),
                   [](const Sink &a, const Sink &b) { return a.cell < b.cell; });
  return sinks;
}

bool sinks_vary_in_time(const Problem &problem)
{
  const auto &conditions = problem.boundary.conditions();
  return problem.source.varies_in_time || problem.coefficients.vary_in_time() ||
         !problem.points.empty() ||
         std::any_of(conditions.begin(), conditions.end(),
                     [](const Condition &condition)
                     {
                       return condition.kind != ConditionKind::dirichlet &&
                              (condition.value.varies_in_time || condition.alpha.varies_in_time);
                     });
}

CellVector value_at(const Sink &sink, const ImplicitSystem &system)
{
  const LocalSpace &space = system.discrete.space(sink.cell);
  if (sink.side != Sink::inside)
  {
    CellVector row = side_moments(sink, system);
    for (double &entry : row)
      entry /= sink.weight;
    return row;
  }
  const int n = space.element.n_vertices;
  const CellRule &rule = cell_rule(space.element.shape);
  CellVector row{};
  for (int v = 0; v < n; ++v)
    row[v] = sink.sign * rule.values[sink.point * n + v];
  // Plain RFB's only bubble counts with its mean.
  for (int v = 0; v < space.n_interior; ++v)
    row[space.n_skeleton + v] = space.n_interior == n ? row[v] : sink.sign;
  return row;
}

CellVector load_at(const Sink &sink, const ImplicitSystem &system)
{
  if (sink.side != Sink::inside)
    return side_moments(sink, system);
  const double *load = system.cell_systems().point_load(sink.cell, sink.point);
  CellVector column{};
  for (int i = 0; i < system.discrete.space(sink.cell).size; ++i)
    column[i] = sink.sign * load[i];
  return column;
}
} // namespace bmz
