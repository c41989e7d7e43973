#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/space/sampling.h>
#include <bmz/warnings/made_mass.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
constexpr double tolerated_share = 0.01;
/// A solution with both signs has no mass to speak of, if the smaller is this share of the larger.
constexpr double both_signs = 0.5;

/// Half of what crosses the boundary in either direction. A part's own sum may cancel.
double throughput(const Discretization &d, const Trajectory &now,
                  const std::vector<double> &face_fluxes)
{
  double total = 0;
  const auto add_up = [&]
  {
    for (std::size_t f = 0; f < face_fluxes.size(); ++f)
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
} // namespace

void check_made_mass(const Discretization &d, const Trajectory &now, const Measures &measures,
                     const double made, const std::vector<double> &face_fluxes,
                     const Notify &notify)
{
  const Problem &problem = d.problem;
  if (problem.computes_flow() || problem.conservative || problem.has_uniform_flow() ||
      std::min(measures.max, -measures.min) > both_signs * std::max(measures.max, -measures.min))
    return;
  const bool steady = now.time == 0;
  double mass = throughput(d, now, face_fluxes) * (steady ? 1 : now.time) +
                std::abs(steady ? measures.production : measures.produced) / 2;
  if (!steady)
  {
    double initial = measures.integral - measures.produced - made;
    for (const auto &[part, passed] : measures.passed)
    {
      initial += passed;
      mass = std::max(mass, std::abs(passed));
    }
    mass = std::max({mass, std::abs(initial), std::abs(measures.integral)});
  }
  if (std::abs(made) > tolerated_share * mass && mass > 0)
    notify(fmt::format("Warning: the velocity {} {:.1f} % of the mass, since it is not free of "
                       "divergence. If it is meant to be, set Flow/Model = conserved.",
                       made > 0 ? "makes" : "loses", 100 * std::abs(made) / mass));
}
} // namespace bmz
