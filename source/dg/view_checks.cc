// What DgView warns of.

#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/view.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
void DgView::warn_once(const char *const kind, const std::string &text)
{
  if (warned.insert(kind).second)
    notify(warning(kind, {}, "{}{}",
                   settings.time.steady() ? "" : fmt::format("at t = {:.7g} ", now.time), text));
}

/// The cell averages overshoot a jump by up to a tenth of it.
void DgView::check_range()
{
  constexpr double tolerated_excess = 0.3, tolerated_with_sinks = 0.01, blow_up = 100;
  Range means, with_layers;
  for (int cell = 0; cell < space.n_owned; ++cell)
    if (transport.flow->saturation(cell, now.time) > 2 * least_saturation)
    {
      const double mean = space.get(unlimited, cell)[0] / transport.contacts.partition(cell);
      with_layers.include(mean);
      if (!space.is_layer(cell))
        means.include(mean);
    }
  for (Range *range : {&means, &with_layers})
    *range = over_ranks(*range, space.comm);
  const DataRange data = transport.range.joined(space.comm);
  const Range allowed = data.range();
  const auto excess = [&](const Range &range)
  {
    const double low = std::isfinite(range.low) ? range.low : with_layers.low,
                 high = std::isfinite(range.high) ? range.high : with_layers.high;
    const double beyond = std::max(low - means.low, means.high - high);
    const double width =
        std::max(std::max(high, data.values.high) - std::min(low, data.values.low),
                 std::sqrt(round_off::sums) * std::max(std::abs(low), std::abs(high)));
    return width > 0 ? beyond / width : 0;
  };

  const std::string text =
      fmt::format("the cell averages span {:.4g} to {:.4g}", means.low, means.high);
  if (std::isfinite(allowed.high - allowed.low) && excess(allowed) > blow_up)
    throw RunError(fmt::format("The solution has blown up: {}, but the data only {:.4g} to {:.4g}. "
                               "Check that all that flows in has a value.",
                               text, allowed.low, allowed.high));
  if (excess(allowed) > tolerated_excess)
    warn_once(
        "limiter-moved",
        fmt::format(
            "{} before the limiter, but the data allow only {:.4g} to {:.4g}. Take a finer mesh{}.",
            text, allowed.low, allowed.high,
            settings.time.steady() ? "" : " or a shorter Time/Step"));
  const Range shown = shown_range();
  const Range pushed = {allowed.low < shown.low ? shown.low : -HUGE_VAL,
                        allowed.high > shown.high ? shown.high : HUGE_VAL};
  if (excess(pushed) > tolerated_with_sinks)
    warn_once(
        "mean-outside-bounds",
        text + ", beyond Method/Bounds. With the method dg, sinks and sources do not stop at the "
               "bounds, so the fluxes are those of the unbounded problem.");
}

void DgView::check_balance(const Measures &measures, const double made)
{
  constexpr double tolerated_share = 0.01;
  const bool steady = settings.time.steady();
  double turnover = std::abs(steady ? measures.production : measures.produced);
  double scale = steady ? 0 : std::abs(measures.integral);
  for (const auto &[part, amount] : steady ? measures.fluxes : measures.passed)
    turnover += std::abs(amount);
  for (const auto &[part, flow] : measures.flows)
    scale += std::abs(flow) * std::max(std::abs(measures.min), std::abs(measures.max)) *
             (steady ? 1 : now.time);
  if (settings.flow.model == FlowModel::given && transport.domain->stored_case() != nullptr &&
      std::abs(made) > tolerated_share * turnover / 2 + round_off::solves * scale)
    warn_once("divergence",
              fmt::format(
                  "the balance misses {:.4g}, as the velocity has a divergence on this mesh. If it "
                  "should have none, set Flow/Model = conserved.",
                  made));
}
} // namespace bmz
