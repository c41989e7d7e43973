#include "sides.h"

#include <algorithm>

namespace bmz::modflow
{
namespace
{
using PanelIterator = std::vector<Panel *>::iterator;

/// Makes the ends that differ only by rounding the same, and returns all ends in rising order.
std::vector<double> snap_ends(const std::vector<Panel *> &panels)
{
  std::vector<double> ends{0, 1};
  for (Panel *panel : panels)
  {
    const double slack = rounding * (panel->to - panel->from);
    for (double *end : {&panel->from, &panel->to})
    {
      const double nearest = *std::min_element(ends.begin(), ends.end(),
                                               [&](const double a, const double b)
                                               { return std::abs(a - *end) < std::abs(b - *end); });
      if (std::abs(nearest - *end) <= slack)
        *end = nearest;
      else
        ends.push_back(*end);
    }
  }
  std::sort(ends.begin(), ends.end());
  return ends;
}

bool overlap(const Panel &a, const Panel &b)
{
  return a.from < b.to && b.from < a.to && a.low < b.high && b.low < a.high;
}

/// Each panel covers the heights that its neighbor shares with the side. Where that fails, as when
/// the model joins cells that do not reach each other, they all cover equal heights.
void stack(const Panel &side, const PanelIterator first, const PanelIterator last)
{
  std::stable_sort(first, last,
                   [](const Panel *a, const Panel *b)
                   { return a->low + a->high < b->low + b->high; });
  bool fits = last - first > 1;
  for (auto it = first; it != last; ++it)
  {
    Panel &panel = **it;
    panel.low = std::max(panel.low, side.low);
    panel.high = std::min(panel.high, side.high);
    fits = fits && panel.low < panel.high &&
           std::none_of(first, it, [&](const Panel *other) { return overlap(panel, *other); });
  }
  if (fits)
    return;
  const double height = (side.high - side.low) / static_cast<double>(last - first);
  double low = side.low;
  for (auto it = first; it != last; ++it)
  {
    (*it)->low = low;
    (*it)->high = low = it + 1 == last ? side.high : low + height;
  }
}
} // namespace

std::vector<Panel> divide_side(const Panel &side, std::vector<Panel *> panels)
{
  const std::vector<double> ends = snap_ends(panels);
  std::stable_sort(panels.begin(), panels.end(),
                   [](const Panel *a, const Panel *b) { return a->from < b->from; });
  for (auto first = panels.begin(); first != panels.end();)
  {
    auto last = first + 1;
    for (double reach = (*first)->to; last != panels.end() && (*last)->from < reach; ++last)
      reach = std::max(reach, (*last)->to);
    stack(side, first, last);
    first = last;
  }

  std::stable_sort(panels.begin(), panels.end(),
                   [](const Panel *a, const Panel *b) { return a->low < b->low; });
  std::vector<Panel> rest;
  for (std::size_t k = 1; k < ends.size(); ++k)
  {
    const Stretch strip{side.edge, ends[k - 1], ends[k]};
    double low = side.low;
    for (const Panel *panel : panels)
      if (panel->from <= strip.from && strip.to <= panel->to)
      {
        if (panel->low > low)
          rest.push_back({strip, low, panel->low});
        low = panel->high;
      }
    if (low < side.high)
      rest.push_back({strip, low, side.high});
  }
  return rest;
}
} // namespace bmz::modflow
