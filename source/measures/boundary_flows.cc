#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/measures/boundary_fluxes.h>
#include <bmz/measures/piece_fluxes.h>
#include <bmz/system/contact_terms.h>
#include <bmz/system/face_data.h>

namespace bmz
{
namespace
{
void add_flows(const DiscreteProblem &d, const LabeledFace &face, const double time,
               std::vector<double> &flows)
{
  const SideIntegrals side(d.space(face.cell), d.mesh.map(face.cell), face.side, nullptr);
  const AtSidePoints<> outflow = face_outflow(d, face, time);
  const auto add = [&](const FaceLabel &label, const AtSidePoints<> &values) {
    add_to_parts(label, side.mean(values.data()) * side.measure() / d.partition(face.cell), flows);
  };
  if (face.pieces.empty())
    add(face.label, outflow);
  for (const FacePiece &piece : face.pieces)
  {
    AtSidePoints<> fraction = piece_data(d.mesh, face, piece, constant_field(1, ""), time);
    for (std::size_t q = 0; q < fraction.size(); ++q)
      fraction[q] *= outflow[q];
    add(counted_label(d.problem.boundary, face, piece), fraction);
  }
}
} // namespace

std::optional<std::vector<double>> boundary_flows(const DiscreteProblem &d, const double time)
{
  std::vector<double> flows(d.problem.boundary.part_names().size() + 1, 0.0);
  const auto add_up = [&]
  {
    for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
      add_flows(d, d.faces[f], time, flows);
    auto bank = d.banks.begin();
    for (const SpaceContact &contact : d.contacts.own())
    {
      const double flow = ContactTerms(d, contact, time).flow();
      add_to_parts(bank++->label, flow, flows);
      add_to_parts(bank++->label, -flow, flows);
    }
  };
  if (anywhere(attempt(add_up).has_value(), d.comm()))
    return std::nullopt;
  sum_each(flows, d.comm());
  return flows;
}
} // namespace bmz
