#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/measures/part_means.h>
#include <bmz/measures/piece_fluxes.h>
#include <bmz/system/face_data.h>
#include <bmz/transport/parts.h>

#include <cmath>

namespace bmz
{
namespace
{
/// With the @p weight at the points of a side, for the function with these @p coefficients.
PartMoments::Moments side_moments(const SideIntegrals &side, const LocalSpace &space,
                                  const AtSidePoints<> &weight, const CellVector &coefficients)
{
  std::vector<double> products(std::size_t(space.size) * space.size, 0.0);
  side.add_product(weight, products.data());
  PartMoments::Moments moments = {side.mean(weight.data()) * side.measure(), 0, 0};
  for (int i = 0; i < side.n_functions(); ++i)
  {
    const int f = side.function(i);
    moments[1] += coefficients[f] * side.moment(i, weight.data());
    for (int j = 0; j < side.n_functions(); ++j)
      moments[2] += coefficients[f] * products[f * space.size + side.function(j)] *
                    coefficients[side.function(j)];
  }
  return moments;
}

void add_face_moments(const DiscreteProblem &d, const LabeledFace &face, const SideIntegrals &side,
                      const Trajectory &now, const double offset, PartMoments &sums)
{
  if (!(side.measure() > 0))
    return;
  const LocalSpace &space = d.space(face.cell);
  CellVector coefficients{};
  d.gather(face.cell, now.u, coefficients.data());
  const double partition = d.partition(face.cell);
  for (double &coefficient : coefficients)
    coefficient *= partition;
  for (int v = 0; v < space.element.n_vertices; ++v)
    coefficients[v] -= offset;
  const double time = std::nextafter(now.time, 0.0);
  const AtSidePoints<> outflow = clear_outflow(d, face, time);
  const auto add = [&](const FaceLabel &label, const AtSidePoints<> &fraction)
  {
    AtSidePoints<> flow{};
    for (std::size_t q = 0; q < flow.size(); ++q)
      flow[q] = fraction[q] * std::abs(outflow[q]) / partition;
    sums.add(label, side_moments(side, space, flow, coefficients),
             side_moments(side, space, fraction, coefficients));
  };
  if (face.pieces.empty())
    add(face.label, {1, 1, 1, 1});
  for (const FacePiece &piece : face.pieces)
    add(counted_label(d.problem.boundary, face, piece),
        piece_data(d.mesh, face, piece, constant_field(1, ""), time));
}
} // namespace

void add_part_means(const ImplicitSystem &system, const bool has_solved, const Trajectory &now,
                    const Range &bounds, Measures &measures)
{
  const DiscreteProblem &d = system.discrete;
  PartMoments sums(d.problem.boundary, measures.min);
  const std::size_t n_faces = d.first_face(d.mesh.n_owned);
  const auto add_all = [&]
  {
    std::vector<int> cells;
    for (std::size_t f = 0; f < n_faces; ++f)
      if (has_solved)
        add_face_moments(d, d.faces[f], system.cell_systems().side(d.faces[f]), now, measures.min,
                         sums);
      else
        cells.push_back(d.faces[f].cell);
    if (cells.empty())
      return;
    Zoom zoom(zoom_options(d, false));
    visit_bubbles(d, zoom, cells, system.bubble_time(),
                  [&](const std::size_t f, CellSamples, const Bubbles &bubbles)
                  {
                    const SideIntegrals side(d.space(cells[f]), d.mesh.map(cells[f]),
                                             d.faces[f].side, bubbles.level.get());
                    add_face_moments(d, d.faces[f], side, now, measures.min, sums);
                  });
  };
  // The velocity may be singular at the end.
  if (!anywhere(attempt(add_all).has_value(), d.comm()))
    sums.report(d.problem.has_partition() ? Range{-HUGE_VAL, HUGE_VAL} : bounds, d.comm(),
                measures);
}
} // namespace bmz
