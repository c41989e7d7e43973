#include <bmz/adaptivity/marking.h>
#include <bmz/adaptivity/two_to_one.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

// A cell's *error* is its indicator times its volume, and its *score* the binary logarithm of
// that. A cell is halved if its score passes a threshold.

namespace bmz
{
namespace
{
/// The cells below the threshold together have this fraction of all cells' error. It is greater
/// once a run in time is under way, since each small cell there takes many more ahead of it.
constexpr double fraction_left = 0.05, fraction_left_under_way = 0.4;
/// Errors below these fractions of the solution's spread and of its magnitude ask for nothing.
constexpr double negligible_fraction = 1e-4;
/// A parent's score is at least its children's plus the dimension. They are merged only if that
/// lies so far below the threshold.
constexpr double merging_margin = 1;

/// A settled mesh stays until a cell that could be halved lies so far above both the threshold and
/// the median, or until those above both have this fraction of the error.
constexpr double urgent_margin = 1, urgent_fraction = 0.1973;
/// In time it also gives way to one with no more than this fraction of its cells.
constexpr double worthwhile_fraction = 0.7;
/// A mesh that lasts n steps costs R + n steps, and has 1 + n C / W times the cells of its fronts,
/// which are W cells wide and have the Courant number C. That is cheapest for n = √(R W / C). These
/// are W, and the most n.
constexpr double front_width = 20.1, longest_period = 100;

/// Scores are rounded down to steps of this width, whose edges lie at no round number. So the
/// solver's round-off, which differs with the ranks, decides nothing.
constexpr double step = 1.0 / 32, offset = 0.3779;
constexpr int n_bisections = 18;

double rounded_score(const double error)
{
  return step * std::floor(std::log2(error) / step + offset);
}

/// The error of the cells with each score, in units of the highest score's.
class ErrorSpread
{
public:
  /// From how many of the own cells have each score: the user's, and the wall layers'. Collective.
  ErrorSpread(const std::array<std::map<double, double>, 2> &own_counts, MPI_Comm comm)
  {
    std::array<std::map<double, double>, 2> counts;
    double unit = -HUGE_VAL;
    for (const int k : {0, 1})
    {
      std::vector<std::array<double, 2>> own;
      for (const auto &[score, count] : own_counts[k])
        own.push_back({score, count});
      for (const auto &[score, count] : gather_lists(own, comm))
      {
        counts[k][score] += count;
        unit = std::max(unit, score);
      }
    }
    for (const auto &[score, count] : counts[0])
      total += errors[score] = count * std::exp2(score - unit);
    for (const auto &[score, count] : counts[1])
      in_layers += count * std::exp2(score - unit);
  }

  /// The score below which the user's cells have a @p fraction of their error. Finer cells do not
  /// lessen the wall layers' error, so a little of that counts as negligible too.
  double quantile(const double fraction) const
  {
    double room = fraction * total + fraction_left * in_layers;
    for (const auto &[score, error] : errors)
      if (room -= error; room < 0)
        return score;
    return errors.empty() ? -std::numeric_limits<double>::max() : errors.rbegin()->first + step;
  }

private:
  std::map<double, double> errors;
  double total = 0, in_layers = 0;
};

class Marking
{
public:
  Marking(const DiscreteProblem &d, const Leaves &leaves, const Indicator &indicator,
          const int deepest, const RefinementBuffer *buffer, const double fraction)
      : d(d), leaves(leaves), deepest(deepest), buffer(buffer), scores(d.mesh.n_owned, -HUGE_VAL)
  {
    const double least_size =
        std::max(negligible_fraction * indicator.spread, round_off::solves * indicator.magnitude);
    std::vector<double> volumes(d.mesh.n_owned);
    std::array<std::map<double, double>, 2> counts;
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      volumes[cell] = plain_volume(d.mesh, cell);
      if (const double error = indicator.sizes[cell] * volumes[cell];
          indicator.sizes[cell] > least_size && error > 0)
        ++counts[d.mesh.is_layer(cell) ? 1 : 0][scores[cell] = rounded_score(error)];
    }
    const ErrorSpread spread(counts, d.comm());
    threshold = spread.quantile(fraction);
    median = spread.quantile(0.5);

    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      if (d.mesh.is_layer(cell))
        scores[cell] = -HUGE_VAL;
      else if (indicator.jumps[cell] && indicator.spread > round_off::solves * indicator.magnitude)
        scores[cell] =
            std::max({scores[cell], rounded_score(indicator.spread * volumes[cell]), threshold});
      // Under a cap, the ids decide among equals.
      scores[cell] += step * d.mesh.cells[cell].id / double(d.mesh.n_global_cells);
      top = std::max(top, scores[cell]);
    }
    top = maximum(top, d.comm()) + d.mesh.dim + merging_margin + 1;
  }

  /// The steps that a new mesh should last, if it costs as much as @p mesh_cost of them.
  double cheapest_period(const double mesh_cost) const
  {
    double fastest = 0;
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      if (scores[cell] >= threshold)
        fastest =
            std::max(fastest, buffer->courant_number(cell) * (depth_of(cell) < deepest ? 2 : 1));
    return std::min(std::floor(std::sqrt(mesh_cost * front_width / maximum(fastest, d.comm()))),
                    longest_period);
  }

  /// Whether much of the error lies in cells that are to be halved, or a cell with a large error
  /// will be too coarse within a @p period.
  bool falls_short(double bar, const double period) const
  {
    bar = std::max(bar, median);
    const std::vector<int> needs = needs_for(bar + urgent_margin, period);
    bool found = false;
    double excess = 0;
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      found = found || (!d.mesh.is_layer(cell) && needs[cell] > depth_of(cell));
      const bool waits = scores[cell] >= bar && depth_of(cell) < deepest;
      excess += std::exp2(scores[cell] - top) * ((waits ? 1 : 0) - urgent_fraction);
    }
    return anywhere(found, d.comm()) || sum(excess, d.comm()) > 0;
  }

  /// The depths that the leaves get with some threshold, the @p bar, to last a @p period of steps.
  Leaves::Depths depths_for(const double bar, const double period) const
  {
    const LocalMesh &mesh = d.mesh;
    const std::vector<int> needs = needs_for(bar, period);
    Leaves::Depths wanted(leaves.size(), 0);
    for (int cell = 0; cell < mesh.n_owned; ++cell)
      if (!mesh.is_layer(cell))
      {
        const int depth = depth_of(cell);
        const bool may_merge = scores[cell] < bar - mesh.dim - merging_margin;
        wanted[mesh.cells[cell].id] = static_cast<std::uint8_t>(
            std::clamp(needs[cell], may_merge ? depth - 1 : depth, depth + 1));
      }
    close_depths(d, leaves, wanted);
    return wanted;
  }

  double threshold = 0, median = 0;
  /// With this threshold, no cell is halved.
  double top = -std::numeric_limits<double>::max();

private:
  int depth_of(const int cell) const { return leaves.depths()[d.mesh.cells[cell].host]; }

  /// The least depth of each own cell.
  std::vector<int> needs_for(const double bar, const double period) const
  {
    std::vector<int> needs(d.mesh.n_owned, 0);
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      if (scores[cell] >= bar - d.mesh.dim)
        needs[cell] = std::min(depth_of(cell) + (scores[cell] >= bar ? 1 : 0), deepest);
    if (buffer != nullptr)
      buffer->extend(period, needs);
    return needs;
  }

  const DiscreteProblem &d;
  const Leaves &leaves;
  int deepest;
  const RefinementBuffer *buffer;
  /// Of the own cells.
  std::vector<double> scores;
};
} // namespace

std::optional<Leaves> choose_leaves(const DiscreteProblem &d, const Leaves &leaves,
                                    const Indicator &indicator, const AdaptivitySettings &settings,
                                    const FrontMotion *motion, const bool is_settled)
{
  const Marking marking(d, leaves, indicator, static_cast<int>(settings.cycles),
                        motion != nullptr ? &motion->buffer : nullptr,
                        motion != nullptr && is_settled ? fraction_left_under_way : fraction_left);
  const auto fits = [&](const Leaves::Depths &depths)
  { return !settings.most_cells || leaves.size_after(depths) <= *settings.most_cells; };

  const double interval = settings.interval;
  double bar = marking.threshold;
  const bool may_shrink = motion != nullptr && motion->may_shrink;
  if (is_settled && !may_shrink && !marking.falls_short(bar, interval))
    return std::nullopt;

  const double period = motion != nullptr && motion->mesh_cost > 0
                            ? marking.cheapest_period(motion->mesh_cost) + interval
                            : interval;
  Leaves::Depths wanted = marking.depths_for(bar, period);
  if (!fits(wanted) && period > interval)
    wanted = marking.depths_for(bar, interval);
  if (!fits(wanted))
  {
    constexpr double widest_range = 100;
    double low = std::max(bar, marking.top - widest_range);
    bar = marking.top;
    wanted = leaves.depths();
    for (int k = 0; k < n_bisections; ++k)
    {
      const double middle = (low + bar) / 2;
      Leaves::Depths tried = marking.depths_for(middle, interval);
      const bool fitting = fits(tried);
      (fitting ? bar : low) = middle;
      if (fitting)
        wanted = std::move(tried);
    }
  }

  const bool saves = may_shrink && double(leaves.size_after(wanted)) <=
                                       worthwhile_fraction * double(leaves.size());
  if (wanted == leaves.depths() || (is_settled && !saves && !marking.falls_short(bar, interval)))
    return std::nullopt;
  return leaves.changed(wanted);
}
} // namespace bmz
