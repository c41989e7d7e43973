#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/space/regions.h>
#include <bmz/system/rough_cells.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// So many cells are integrated adaptively: enough for all around a peak, and few for the cost.
constexpr std::size_t n_examined = 24;

struct Suspect
{
  /// The coefficient's spread in the cell, times the cell's volume.
  double score;
  std::uint32_t id;
  int rank, cell;
};

void keep_worst(std::vector<Suspect> &suspects)
{
  std::sort(suspects.begin(), suspects.end(),
            [](const Suspect &a, const Suspect &b)
            { return a.score != b.score ? a.score > b.score : a.id < b.id; });
  suspects.resize(std::min(suspects.size(), n_examined));
}

/// The cells in which a @p field is smooth, but least resolved. Jumps have their own warning.
std::vector<Suspect> find_suspects(const DiscreteProblem &d, const Field &field, const double time)
{
  std::vector<Suspect> suspects;
  const int rank = this_rank(d.comm());
  const auto search = [&](const CellRange &cells)
  {
    for (const auto [cell, breaks] : find_rough_cells(d.mesh, field, cells, time, {}))
      if (!breaks)
        suspects.push_back({enclose(field, region_of(d.mesh, cell), time).width() *
                                d.mesh.map(cell).center_jacobian().determinant,
                            d.mesh.cells[cell].id, rank, cell});
    keep_worst(suspects);
  };
  for (const CellRange &cells : cell_chunks(d.mesh.n_owned))
    attempt([&] { search(cells); });
  suspects = gather_lists(suspects, d.comm());
  keep_worst(suspects);
  return suspects;
}

/// Over the @p suspects, the integral of the @p field to a @p power: as the Gauss points see it,
/// over the true one. The spot is where that power is greatest, and its score how much it stands
/// out.
Spot seen_fraction(const DiscreteProblem &d, const Field &field, const int power, const double time,
                   const std::vector<Suspect> &suspects)
{
  std::array<double, 2> integrals{};
  Spot peak;
  const auto raised = [power](const double value) { return std::pow(std::abs(value), power); };
  const auto add = [&](const int cell)
  {
    const CellMap map = d.mesh.map(cell);
    const CellRule &rule = cell_rule(map.cell.shape);
    const std::vector<WeightedValue> fine = adaptive_rule(field, region_of(d.mesh, cell), time);
    const std::vector<double> samples =
        SamplePoints::in_cells(d.mesh, {cell, cell + 1}).evaluate(field, time);
    for (std::size_t q = 0; q < samples.size(); ++q)
      integrals[0] += raised(samples[q]) * rule.weight * map.jacobian(rule.points[q]).determinant;
    for (const WeightedValue &point : fine)
    {
      integrals[1] += raised(point.value) * point.weight;
      peak.offer({raised(point.value), d.mesh.cells[cell], point.position});
    }
  };
  for (const Suspect &suspect : suspects)
    if (suspect.rank == this_rank(d.comm()))
      attempt([&] { add(suspect.cell); });
  sum_each(integrals, d.comm());
  peak = peak.best(d.comm());
  peak.score /= integrals[1];
  peak.value = integrals[0] / integrals[1];
  return peak;
}
} // namespace

void check_narrow_peaks(const DiscreteProblem &d, const double time, const Notify &notify)
{
  struct Coefficient
  {
    const char *name;
    const Field &field;
    /// A dip in the diffusion is a barrier, whose resistance is the integral of 1/ε.
    bool resists;
  };
  const CoefficientFields &k = d.problem.coefficients;
  for (const auto &[name, field, resists] :
       {Coefficient{"diffusion", k.diffusion, true}, Coefficient{"reaction", k.reaction, false},
        Coefficient{"capacity", k.capacity, false}})
  {
    // Only a formula shows what lies between the samples.
    if (!field.varies_in_space || !field.enclose)
      continue;
    const std::vector<Suspect> suspects = find_suspects(d, field, time);
    if (suspects.empty())
      continue;
    const Spot peak = seen_fraction(d, field, 1, time, suspects);
    const Spot dip = resists ? seen_fraction(d, field, -1, time, suspects) : Spot{};
    const bool dips = dip.score > peak.score;
    if (const Spot &spot = dips ? dip : peak; std::abs(spot.value - 1) > far_off)
      notify(warning("narrow-peak", {name, spot.point},
                     "the {} has a {} at {} that is narrower than the cells. They see "
                     "{:.0f} % of its {} there, so the result may be far off. Refine the mesh "
                     "there.",
                     name, dips ? "dip" : "peak", describe(spot.point, d.mesh.dim),
                     100 * spot.value, dips ? "resistance" : "integral"));
  }
}
} // namespace bmz
