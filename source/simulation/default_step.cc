#include "default_step.h"

#include <bmz/base/channel.h>
#include <bmz/base/round_off.h>
#include <bmz/mesh/face_geometry.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// The least that each cell holds of a mobile species for u = 1, if it is full.
std::vector<double> cell_capacities(const FaceMesh &mesh, const Physics &physics)
{
  const std::vector<CellMoments> cells = all_cell_moments(mesh, sides_of_cells(mesh, mesh.n_cells));
  std::vector<Point> centroids(cells.size());
  std::transform(cells.begin(), cells.end(), centroids.begin(),
                 std::mem_fn(&CellMoments::centroid));
  std::vector<std::uint32_t> origins(cells.size());
  std::iota(origins.begin(), origins.end(), 0);
  std::vector<double> values(cells.size()), least(cells.size(), HUGE_VAL);
  for (const Problem &problem : physics.problems)
  {
    problem.coefficients.capacity.evaluate({cells.size(), centroids.data(), origins.data()},
                                           values.data());
    for (std::size_t cell = 0; problem.is_mobile && cell < cells.size(); ++cell)
      least[cell] = std::min(least[cell], values[cell] * cells[cell].volume);
  }
  return least;
}

/// The rate at which the water is renewed in all but the quickest tenth of the cells. Those lie at
/// wells and in slivers, where a front only passes through.
double renewal_rate(const FaceMesh &mesh, const std::vector<double> &capacities,
                    const FlowRecord &record)
{
  std::vector<double> through(mesh.n_cells, 0.0), rates;
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    through[mesh.owners[face]] += std::abs(record.face_flows[face]) / 2;
    if (face < mesh.n_inner_faces())
      through[mesh.neighbors[face]] += std::abs(record.face_flows[face]) / 2;
  }
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    if (const double water =
            capacities[cell] * (record.saturations.empty() ? 1 : record.saturations[cell]);
        water > 0)
      rates.push_back(through[cell] / water);
  if (rates.empty())
    return 0;
  const auto quantile = rates.begin() + std::ptrdiff_t(rates.size()) * 9 / 10;
  std::nth_element(rates.begin(), quantile, rates.end());
  return *quantile;
}

/// The greatest of 1, 2, 2.5 and 5 times a power of ten that does not exceed a @p length.
double round_length(const double length)
{
  const double unit = std::pow(10.0, std::floor(std::log10(length) + round_off::solves));
  for (const double factor : {5.0, 2.5, 2.0})
    if (factor * unit <= (1 + round_off::solves) * length)
      return factor * unit;
  return unit;
}

/// The length of all but the first of the flow's steps, which may be a steady one, or else 0.
double common_length(const std::vector<double> &times)
{
  const double length = times.size() > 1 ? times[1] - times[0] : 0;
  for (const double time : times)
    if (length == 0 || std::abs(std::remainder(time, length)) > round_off::solves * time)
      return 0;
  return length;
}

double default_step(const Case &files, const Physics &physics, const double end_time)
{
  constexpr double courant_number = 2, fewest_steps = 50, most_steps = 2000;
  constexpr std::size_t most_records = 8;
  const StoredFlow &flow = files.flow.value(); // NOLINT(bugprone-unchecked-optional-access)
  const std::vector<double> capacities = cell_capacities(files.mesh, physics);
  const std::size_t n = std::min(flow.times.size(), most_records);
  double rate = 0;
  for (std::size_t k = 0; k < n; ++k)
    rate +=
        renewal_rate(files.mesh, capacities, flow.record(k * flow.times.size() / n)) / double(n);
  const double longest =
      end_time / std::clamp(end_time * rate / courant_number, fewest_steps, most_steps);

  const double stored = common_length(flow.times);
  return stored > 0 ? stored / std::ceil(stored / longest - round_off::solves)
                    : round_length(longest);
}
} // namespace

void set_default_step(const Case &files, const Physics &physics, Settings &settings, MPI_Comm comm)
{
  if (!settings.time.step_follows_flow)
    return;
  on_first_rank(comm,
                [&] { settings.time.step = default_step(files, physics, settings.time.end_time); });
  share(comm, settings.time.step);
  for (Settings &own : settings.species)
    own.time = settings.time;
}
} // namespace bmz
