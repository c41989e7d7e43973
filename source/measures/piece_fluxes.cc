#include <bmz/base/failure.h>
#include <bmz/measures/piece_fluxes.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/face_data.h>

namespace bmz
{
std::vector<double> piece_fluxes(const DiscreteProblem &d, const LabeledFace &face,
                                 const SideIntegrals &side, const Vector &w, const double time,
                                 double flux)
{
  const Boundary &boundary = d.problem.boundary;
  const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
  const AtSidePoints<> outflow =
      side.normal_components(points.evaluate(d.problem.coefficients.velocity, time).data());
  CellVector u{};
  d.gather(face.cell, w, u.data());

  std::vector<double> fluxes, weights;
  double total_weight = 0;
  for (const FacePiece &piece : face.pieces)
  {
    const bool given = boundary.is_dirichlet(piece.label);
    const AtSidePoints<> fraction = piece_data(d.mesh, face, piece, constant_field(1, ""), time);
    // No stage needs Dirichlet data at this time, so they may be singular there.
    AtSidePoints<> value{};
    const bool known =
        !attempt([&] { value = piece_data(d, face, piece, piece.label, &Condition::value, time); });
    AtSidePoints<> rate = piece_data(d, face, piece, piece.label, &Condition::alpha, time);
    // The flux is ∫ rate u + value.
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      const bool carries_value = known && given && d.is_dirichlet(face);
      value[q] *= carries_value ? outflow[q] : given ? 0 : -1;
      rate[q] += carries_value ? 0 : outflow[q] * fraction[q];
    }
    double own = side.mean(value.data()) * side.measure();
    for (int i = 0; i < side.n_functions(); ++i)
      own += u[side.function(i)] * side.moment(i, rate.data());
    fluxes.push_back(own);
    flux -= own;

    weights.push_back(given || !d.is_dirichlet(face) ? piece.measure() : 0);
    total_weight += weights.back();
  }
  for (std::size_t k = 0; k < fluxes.size(); ++k)
    fluxes[k] += flux * (total_weight > 0 ? weights[k] / total_weight : 1 / double(fluxes.size()));
  return fluxes;
}
} // namespace bmz
