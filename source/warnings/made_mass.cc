#include <bmz/base/enclosure.h>
#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/side_integrals.h>
#include <bmz/system/face_data.h>
#include <bmz/system/vertex_values.h>
#include <bmz/warnings/extremes.h>
#include <bmz/warnings/flow_divergence.h>
#include <bmz/warnings/made_mass.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// Of the mass: where the balance is to close, and where it may not.
constexpr double closing_fraction = 1e-6, tolerated_fraction = 0.01;
/// A solution with both signs has no mass to speak of, if the smaller is this fraction of the
/// larger.
constexpr double both_signs = 0.5;

/// Half of what crosses the boundary in either direction. A part's own sum may cancel.
double throughput(const DiscreteProblem &d, const Trajectory &now,
                  const std::vector<double> &face_fluxes)
{
  double total = 0;
  const auto add_up = [&]
  {
    for (std::size_t f = 0; f < std::min(face_fluxes.size(), d.first_face(d.mesh.n_owned)); ++f)
    {
      const LabeledFace &face = d.faces[f];
      const CellMap map = d.mesh.map(face.cell);
      const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
      const std::vector<Point> velocity =
          points.evaluate(d.problem.coefficients.velocity, now.time);
      double flux = std::isnan(face_fluxes[f]) ? 0 : face_fluxes[f];
      for (std::size_t q = 0; q < velocity.size(); ++q)
        flux += dot(velocity[q], side_normal(map, face.side)) * points.weight(q) *
                now.u[d.unknowns.of(face.cell)[map.cell.sides[face.side][q]]] /
                static_cast<double>(velocity.size());
      total += std::abs(flux) / 2;
    }
  };
  // A velocity may be singular at the end time, where no stage has needed it.
  attempt(add_up);
  return sum(total, d.comm());
}

/// The mass that is there or has passed, or its rate in a steady run.
double mass_scale(const DiscreteProblem &d, const Trajectory &now, const Measures &measures,
                  const double made, const std::vector<double> &face_fluxes)
{
  if (now.time == 0)
    return throughput(d, now, face_fluxes) + std::abs(measures.production) / 2;
  double mass = throughput(d, now, face_fluxes) * now.time + std::abs(measures.produced) / 2;
  double initial = measures.integral - measures.produced - made;
  for (const auto &[part, passed] : measures.passed)
  {
    initial += passed;
    mass = std::max(mass, std::abs(passed));
  }
  return std::max({mass, std::abs(initial), std::abs(measures.integral)});
}

/// Calls @p visit with each own cell and its coefficients, unless they are singular at @p time.
template <typename Visit>
void visit_cells(const DiscreteProblem &d, const double time, const Visit &visit)
{
  for (const CellRange &chunk : cell_chunks(d.mesh.n_owned))
  {
    std::vector<int> cells(chunk.last - chunk.first);
    std::iota(cells.begin(), cells.end(), chunk.first);
    attempt(
        [&]
        {
          const CoefficientSamples samples(d.mesh, d.problem, cells, time);
          for (std::size_t i = 0; i < cells.size(); ++i)
            visit(cells[i], samples[i]);
        });
  }
}

/// The size of the terms that cancel in the balance of u = 1: what the cells hold, and what they
/// exchange. The fluxes are no measure of that, as in a closed cavity they are round-off too.
double turnover(const DiscreteProblem &d, const Trajectory &now)
{
  double total = 0;
  const auto add = [&](const int cell, const CellSamples samples)
  {
    const Jacobian jacobian = d.mesh.map(cell).center_jacobian();
    double rate = std::abs(samples[0].reaction) * jacobian.determinant;
    for (int k = 0; k < d.mesh.dim; ++k)
    {
      const Point &area = jacobian.adjugate[k];
      rate += length(samples[0].velocity) * length(area) +
              samples[0].diffusion_along(area) * dot(area, area) / jacobian.determinant;
    }
    total += now.time == 0 ? rate : rate * now.time + samples[0].capacity * jacobian.determinant;
  };
  visit_cells(d, now.time, add);
  return sum(total, d.comm());
}

/// Whether the form keeps the mass whatever the mesh. The quadrature is exact for a linear flow.
bool should_close(const DiscreteProblem &d, const double time)
{
  const Problem &problem = d.problem;
  if (problem.computes_flow() || problem.conservative || problem.has_uniform_flow())
    return true;
  const std::vector<Point> box = bounding_box(d.mesh, d.comm());
  const auto is_linear = [&](const Field &a)
  {
    return !a.varies_in_space || (a.is_formula && !a.varies_in_time &&
                                  enclose(a, {box.size(), box.data(), nullptr, time}).bend == 0);
  };
  const std::vector<Field> &velocity = problem.coefficients.velocity;
  if (d.mesh.coordinates.has_radius() || !std::all_of(velocity.begin(), velocity.end(), is_linear))
    return false;
  const Range divergence = divergence_range(d, time);
  return divergence.low == 0 && divergence.high == 0;
}

/// ∫ φ div a for each vertex function φ, as the quadrature sees it. That includes the jumps of a·n
/// between cells.
Vector flow_defects(const DiscreteProblem &d, const double time)
{
  Vector defects(d.unknowns.n_local(), 0.0);
  const auto add_cell = [&](const int cell, const CellSamples samples)
  {
    const CellMap map = d.mesh.map(cell);
    const CellRule &rule = cell_rule(map.cell.shape);
    for (int q = 0, n = map.cell.n_vertices(); q < n; ++q)
    {
      const Point velocity = map.jacobian(rule.points[q]).pull_back(samples[q].velocity);
      for (int v = 0; v < n; ++v)
        defects[d.unknowns.of(cell)[v]] -= rule.weight * dot(velocity, rule.gradients[q * n + v]);
    }
  };
  visit_cells(d, time, add_cell);
  const auto add_face = [&](const LabeledFace &face)
  {
    const SideIntegrals side(d.space(face.cell), d.mesh.map(face.cell), face.side, nullptr);
    const AtSidePoints<> outflow = face_outflow(d, face, time);
    for (int k = 0; k < d.mesh.reference(face.cell).n_side_vertices(); ++k)
      defects[d.unknowns.of(face.cell)[side.function(k)]] += side.moment(k, outflow.data());
  };
  attempt([&] { std::for_each_n(d.faces.begin(), d.first_face(d.mesh.n_owned), add_face); });
  d.unknowns.collect(defects.data());
  return defects;
}

/// The vertex that adds most to ∫ u div a, but for those at a well. The conservative form can only
/// err by round-off, which is greatest where u is.
Point place_of_imbalance(const DiscreteProblem &d, const Trajectory &now)
{
  Vector at_wells(d.unknowns.n_local(), 0.0);
  for (std::size_t k = 0; k < d.problem.n_wells(); ++k)
    for (const Location &host : d.source_places[k].hosts)
      for (int v = 0; v < d.mesh.reference(host.cell).n_vertices(); ++v)
        at_wells[d.unknowns.of(host.cell)[v]] = 1;
  d.unknowns.collect(at_wells.data());
  const Vector weights =
      d.problem.conservative ? Vector(at_wells.size(), 1.0) : flow_defects(d, now.time);
  Spot spot;
  for (const auto &[i, cell, vertex] : own_vertices(d))
    spot.offer({at_wells[i] > 0 ? 0 : std::abs(weights[i] * now.u[i]), d.mesh.cells[cell],
                d.mesh.vertices[vertex]});
  return spot.best(d.comm()).point;
}
} // namespace

void check_made_mass(const DiscreteProblem &d, const Trajectory &now, const Measures &measures,
                     const double made, const std::vector<double> &face_fluxes,
                     const Notify &notify)
{
  const double mass = mass_scale(d, now, measures, made, face_fluxes);
  const double fraction = std::abs(made) / mass;
  if (!(fraction > closing_fraction && mass > 0))
    return;
  const bool closes = should_close(d, now.time);
  const double size = std::max(measures.max, -measures.min);
  const bool has_both_signs = std::min(measures.max, -measures.min) > both_signs * size;
  if (!closes && (fraction <= tolerated_fraction || has_both_signs))
    return;
  if (std::abs(made) <= round_off::sums * size * turnover(d, now))
    return;

  const char *verb = made > 0 ? "makes" : "loses";
  const Point point = place_of_imbalance(d, now);
  const std::string place = describe(point, d.mesh.dim);
  if (closes)
    notify(warning("open-balance", {"", point},
                   "the balance does not close: the solution {} {:.2g} % of the mass, "
                   "most of all near {}. The fluxes are off by as much. Check the mesh there.",
                   verb, 100 * fraction, place));
  else
    notify(warning("divergence", {"", point},
                   "the velocity {} {:.1f} % of the mass, since it is not free of "
                   "divergence, most of all near {}. If it is meant to be, set Flow/Model = "
                   "conserved.",
                   verb, 100 * fraction, place));
}
} // namespace bmz
