#include <bmz/base/parallel.h>
#include <bmz/base/sum_of.h>
#include <bmz/transport/redistribution.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
/// The mass defects travel up to so many cells, or until this fraction of them is left. The rest is
/// spread over all control volumes.
constexpr int most_rounds = 32;
constexpr double fraction_left = 0.02;
/// A defect below this fraction of the worst violation, times the volume, does not travel.
constexpr double negligible_fraction = 1e-5;
/// Beside their own room, the neighbours are thought to have room for this fraction of a defect. So
/// it spreads evenly where there is none, and round-off cannot steer it.
constexpr double assumed_room = 0.25;

// A wall layer holds next to no mass, and a slight undershoot beside it could drain it. So a defect
// passes to no vertex with much less volume, and no value moves by much more than the worst
// violation.
constexpr double least_volume_ratio = 0.3, most_change = 16;
} // namespace

void ControlVolumes::add(const double volume, const int *first_vertex, const int n_vertices)
{
  volumes.push_back(volume);
  vertices.insert(vertices.end(), first_vertex, first_vertex + n_vertices);
  starts.push_back(static_cast<int>(vertices.size()));
}

Redistribution::Redistribution(const Partition &partition, ControlVolumes control_volumes,
                               std::function<NodeGraph()> make_graph)
    : control_volumes(std::move(control_volumes)), partition(partition),
      make_graph(std::move(make_graph))
{
}

void Redistribution::find_neighbors()
{
  NodeGraph graph = make_graph();
  volumes = std::move(graph.volumes);
  changes.assign(volumes.size(), 0.0);

  std::vector<int> list;
  starts = {0};
  neighbors.reserve(graph.neighbors.items.size());
  volume_fractions.reserve(graph.neighbors.items.size());
  for (int i = 0; i < partition.n_owned; ++i)
  {
    if (graph.neighbors[i].size() == 0)
      continue;
    list.clear();
    for (const int j : graph.neighbors[i])
      if (j != i && volumes[j] >= least_volume_ratio * volumes[i])
        list.push_back(j);
    std::sort(list.begin(), list.end());
    std::unique_copy(list.begin(), list.end(), std::back_inserter(neighbors));
    const int end = static_cast<int>(neighbors.size());
    const auto volume = [&](const int n) { return volumes[neighbors[n]]; };
    const double total = sum_of(starts.back(), end, volume);
    for (int n = starts.back(); n < end; ++n)
      volume_fractions.push_back(volume(n) / total);
    vertices.push_back(i);
    starts.push_back(end);
  }
}

/// In each round, a vertex passes its defect to its neighbours in proportion to their room.
void Redistribution::pass_defects(const double worst)
{
  double at_first = 0;
  for (int round = 0; round < most_rounds; ++round)
  {
    partition.update_ghosts(balances.data());
    double moved = 0;
    for (std::size_t k = 0; k < vertices.size(); ++k)
    {
      const int i = vertices[k];
      const double negligible = negligible_fraction * worst * volumes[i];
      const double defect = -balances[i] - negligible;
      if (defect <= 0 || starts[k] == starts[k + 1])
        continue;
      moved += defect;
      const double assumed = assumed_room * defect;
      const auto room = [&](const int n) { return std::max(balances[neighbors[n]], 0.0); };
      const double total = assumed + sum_of(starts[k], starts[k + 1], room);
      if (total == 0) // By underflow
        continue;
      const double rate = defect / total;
      for (int n = starts[k]; n < starts[k + 1]; ++n)
        changes[neighbors[n]] -= rate * (room(n) + assumed * volume_fractions[n]);
      changes[i] += defect;
    }
    partition.add_to_owners(changes.data());
    for (const int i : vertices)
      balances[i] += std::exchange(changes[i], 0.0);
    moved = sum(moved, partition.comm);
    at_first = round == 0 ? moved : at_first;
    if (moved <= fraction_left * at_first)
      return;
  }
}

/// Each control volume gives the same fraction of what it can. Those between the bounds give first,
/// so that a region which rests on the other bound stays there. Only a defect above all the offers
/// takes the rest of the room. Returns the defect that is left.
double Redistribution::spread_globally(const Range &bounds, double defect, const double sign,
                                       std::vector<double> &values)
{
  const double bound = sign > 0 ? bounds.low : bounds.high;
  const double other_bound = sign > 0 ? bounds.high : bounds.low;
  const auto collect = [&](const auto &most)
  {
    if (defect == 0)
      return;
    const double total =
        sum(sum_of(std::size_t{0}, values.size(),
                   [&](const auto k) { return most(k) * control_volumes.volumes[k]; }),
            partition.comm);
    const double fraction = defect < total ? defect / total : 1;
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      const double given = fraction * most(k);
      values[k] -= sign * given;
      offers[k] -= given;
    }
    defect = std::max(defect - total, 0.0);
  };
  collect([&](const std::size_t k)
          { return std::min(offers[k], std::max(sign * (other_bound - values[k]), 0.0)); });
  collect([&](const std::size_t k) { return offers[k]; });
  collect([&](const std::size_t k) { return std::max(sign * (values[k] - bound), 0.0); });
  return defect;
}

/// Enforces the low bound for a @p sign of 1, and the high one for −1. A control volume divides its
/// offer or its defect among its vertices, which exchange them. Returns the defect that is left.
double Redistribution::enforce(const Range &bounds, const double sign, std::vector<double> &values)
{
  const double bound = sign > 0 ? bounds.low : bounds.high;
  double worst = 0;
  for (const double value : values)
    worst = std::max(worst, sign * (bound - value));
  worst = maximum(worst, partition.comm);
  if (worst == 0)
    return 0;
  if (starts.empty())
    find_neighbors();

  offered.assign(volumes.size(), 0.0);
  balances.assign(volumes.size(), 0.0);
  offers.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    const double room = std::min(sign * (values[k] - bound), most_change * worst);
    const double portion =
        control_volumes.volumes[k] / (control_volumes.starts[k + 1] - control_volumes.starts[k]);
    offers[k] = std::max(room, 0.0);
    values[k] = room < 0 ? bound : values[k];
    for (int n = control_volumes.starts[k]; n < control_volumes.starts[k + 1]; ++n)
    {
      offered[control_volumes.vertices[n]] += portion * offers[k];
      balances[control_volumes.vertices[n]] += portion * room;
    }
  }
  partition.add_to_owners(offered.data());
  partition.add_to_owners(balances.data());

  pass_defects(worst);

  double defect = 0;
  Vector &taken_fractions = offered;
  for (const int i : vertices)
  {
    defect += std::max(-balances[i], 0.0);
    taken_fractions[i] = balances[i] > 0 ? 1 - balances[i] / offered[i] : 1;
  }
  partition.update_ghosts(taken_fractions.data());
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    const double given =
        offers[k] / (control_volumes.starts[k + 1] - control_volumes.starts[k]) *
        sum_of(control_volumes.starts[k], control_volumes.starts[k + 1],
               [&](const int n) { return taken_fractions[control_volumes.vertices[n]]; });
    values[k] -= sign * given;
    offers[k] = std::max(offers[k] - given, 0.0);
  }
  defect = sum(defect, partition.comm);
  return spread_globally(bounds, defect, sign, values);
}

double Redistribution::apply(const Range &bounds, std::vector<double> &values)
{
  const double added = enforce(bounds, 1, values);
  const double removed = enforce(bounds, -1, values);
  // Only round-off is left.
  for (double &value : values)
    value = std::clamp(value, bounds.low, bounds.high);
  return added - removed;
}
} // namespace bmz
