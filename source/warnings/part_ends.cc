#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/space/regions.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <cmath>

// A face is Dirichlet or not as a whole, and has one condition for the flow. Its centre decides.

namespace bmz
{
namespace
{
/// A face keeps no pieces if the data are interpolated, or if they differ for the flow.
std::vector<FacePiece> pieces_of(const DiscreteProblem &d, const LabeledFace &face)
{
  const CoarseMesh &coarse = d.grid.coarse();
  if (!face.pieces.empty() || coarse.is_on_cut(face.coarse_face) ||
      face.label.condition == d.problem.boundary.closed_condition() ||
      d.problem.boundary.part_conditions(face.normal).empty())
    return face.pieces;
  return cut_face(d.problem.boundary, region_of(d.mesh, face), face.normal,
                  coarse.part_sets[coarse.boundary[face.coarse_face].part_set], face.label);
}

bool can_share_face(const Problem &problem, const FaceLabel &a, const FaceLabel &b)
{
  return problem.boundary.is_dirichlet(a) == problem.boundary.is_dirichlet(b) &&
         (!problem.computes_flow() ||
          &problem.flow.condition(a.parts) == &problem.flow.condition(b.parts));
}
} // namespace

void check_part_ends(const DiscreteProblem &d, const Notify &notify)
{
  // For each part: the measure that it has, how much of that is too much, and one of its ends.
  const std::size_t n_parts = d.problem.boundary.part_names().size();
  std::vector<double> measures(n_parts, 0.0);
  std::vector<double> gains = measures;
  std::vector<Spot> ends(n_parts);
  const auto add = [&](const LabeledFace &face)
  {
    const std::vector<FacePiece> pieces = pieces_of(d, face);
    const auto count = [&](const FaceLabel &label, const double measure, const double gain)
    {
      for (const int part : label.parts)
      {
        measures[part] += measure;
        gains[part] += gain;
        if (gain != 0)
          ends[part].offer({0, d.mesh.cells[face.cell], d.mesh.side_center(face.cell, face.side)});
      }
    };
    if (pieces.empty())
      count(face.label, length(side_normal(d.mesh.map(face.cell), face.side)), 0);
    for (const FacePiece &piece : pieces)
      if (const double measure = piece.measure();
          can_share_face(d.problem, piece.label, face.label))
        count(piece.label, measure, 0);
      else
      {
        count(face.label, measure, measure);
        count(piece.label, 0, -measure);
      }
  };
  for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
    attempt([&] { add(d.faces[f]); });
  sum_each(measures, d.comm());
  sum_each(gains, d.comm());

  for (std::size_t part = 0; part < n_parts; ++part)
    if (const double meant = measures[part] - gains[part];
        meant > 0 && std::abs(gains[part]) > far_off * meant)
    {
      const Point end = ends[part].best(d.comm()).point;
      notify(warning("part-ends-in-face", {part_name(d, static_cast<int>(part)), end},
                     "the part {} ends inside faces, as near {}, and each of them "
                     "takes the condition of its centre. That makes the part {:.0f} % too {}, "
                     "so its flux may be far off. Put vertices at its ends, or refine there.",
                     quoted_part(d, static_cast<int>(part)), describe(end, d.mesh.dim),
                     100 * std::abs(gains[part]) / meant, gains[part] > 0 ? "large" : "small"));
    }
}
} // namespace bmz
