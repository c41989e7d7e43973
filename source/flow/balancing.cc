#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/flow/balancing.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A cell balances if it misses no more than this fraction of what flows through it.
constexpr double wanted_fraction = 1e-12;
/// Where round-off stops the rounds before that, all cells together may miss this fraction.
constexpr double tolerated_fraction = 1e-11;
/// One solve cannot gain more, and should not gain less.
constexpr double finest_tolerance = 1e-8, coarsest_tolerance = 1e-2;
constexpr int most_rounds = 30;

struct Defect
{
  /// The greatest fraction that a cell misses, and the sums of what they miss and what they carry.
  double worst = 0, missing = 0, carried = 0;
};

/// In a backwater a cell is measured by the mean flow, or by less where it conducts less.
Defect find_defect(const FlowMesh &mesh, const Vector &sources, const Vector &flows)
{
  const auto of_cell = [&](const int cell)
  {
    Point terms = {-sources[cell], std::abs(sources[cell]), 0};
    for (std::size_t i = mesh.index(cell, 0); i < mesh.index(cell, mesh.n_sides(cell)); ++i)
      terms = sum(terms, {flows[i], std::abs(flows[i]), mesh.conductances[i]});
    terms[0] = std::abs(terms[0]);
    return terms;
  };
  Point totals{};
  for (const int cell : mesh.active)
    totals = sum(totals, of_cell(cell));
  sum_each(totals, mesh.comm());
  const Point means = scaled(totals, 1 / sum(double(mesh.active.size()), mesh.comm()));
  double worst = 0;
  for (const int cell : mesh.active)
    if (const auto [missing, carried, conductance] = of_cell(cell); missing > 0)
      worst =
          std::max(worst, missing / (carried + means[1] * std::min(conductance / means[2], 1.0)));
  return {maximum(worst, mesh.comm()), totals[0], totals[1]};
}
} // namespace

/// Each round solves for what the flows still miss. They are kept, and not made from the head
/// again, so they balance to their own last digits, however small the head's differences are.
Vector balance_cells(const FlowMesh &mesh, HeadSolver &solver, const WaterSources &sources,
                     const Vector &side_heads, Velocity &velocity)
{
  Vector totals(mesh.cells.n_owned, 0.0);
  Vector heads = totals;
  Vector flows(mesh.kinds.size(), 0.0);
  for (const int cell : mesh.active)
  {
    totals[cell] = sources.total(cell);
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      flows[mesh.index(cell, side)] = *velocity.of(cell, side);
  }
  solver.start(side_heads, flows);
  Defect defect = find_defect(mesh, totals, flows);
  // Where nothing flows at all, each round leaves only its round-off.
  const double nothing = 1e-30 * defect.carried;
  for (int round = 0; round < most_rounds && defect.worst > wanted_fraction; ++round)
  {
    solver.improve(
        totals,
        std::clamp(0.1 * wanted_fraction / defect.worst, finest_tolerance, coarsest_tolerance),
        flows, heads);
    const Defect before = std::exchange(defect, find_defect(mesh, totals, flows));
    if (defect.carried < nothing)
      std::fill(flows.begin(), flows.end(), defect.worst = defect.missing = 0);
    if (defect.missing > before.missing / 2 && defect.worst > before.worst / 2)
      break;
  }
  if (!(defect.missing <= tolerated_fraction * defect.carried))
    throw RunError(fmt::format("The flow does not converge: its cells still miss {:.1e} of what "
                               "flows through them. Check the size of its data, and lessen the "
                               "contrast in Flow/Conductivity or the cells' stretching.",
                               defect.missing / defect.carried));

  for (const int cell : mesh.active)
    for (int side = 0; side < mesh.n_sides(cell); ++side)
    {
      double *modes = velocity.of(cell, side);
      const double flow = flows[mesh.index(cell, side)];
      add_evenly(mesh.cells, cell, side, flow - modes[0], modes);
      modes[0] = flow;
    }
  return heads;
}

void balance_points(const FlowMesh &mesh, const WaterSources &sources, Velocity &velocity)
{
  for (const int cell : mesh.active)
    settle_bubbles(mesh.cells.reference(cell), sources.at(cell), mesh.axis_conductances(cell),
                   velocity.of(cell));
}
} // namespace bmz
