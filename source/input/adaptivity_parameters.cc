#include "sections.h"

#include <bmz/base/limits.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <limits>

namespace bmz
{
namespace
{
void read_cycles(const Input &in, Settings &settings)
{
  // A cell's place within its cell of the starting mesh must fit in 32 bits.
  const unsigned most = in.dim == 3 ? 10 : 16;
  settings.adaptivity.cycles = in.whole_number(0, most);
  settings.adaptivity.cycles_place = in.entry.place;
  const MethodSettings &method = settings.method;
  if (settings.adaptivity.is_on() && (!method.has_bubbles() || method.name == Method::rfb))
    refuse(in.entry,
           fmt::format("the method '{}' lacks the bubbles that show where to refine. Take bmz, "
                       "rfbe or rfb-nodal, or 0 Cycles.",
                       lower_case(in.other("Method/Name").entry.text)));
}

void read_most_cells(const Input &in, Settings &settings)
{
  if (!in.entry.text.empty())
    settings.adaptivity.most_cells = in.whole_number(1, std::numeric_limits<int>::max());
  settings.adaptivity.most_cells_place = in.entry.place;
}
} // namespace

/// A checkpoint holds its mesh, so a resumed run may go on with another cap or interval.
std::vector<Declaration> adaptivity_parameters()
{
  return {{"Cycles", "0", "The most halvings of a cell. `0` is no adaptivity.", read_cycles,
           [](const Settings &s, Trace &trace) { trace.add_unless(s.adaptivity.cycles, 0U); }},

          {"Most cells", "",
           "A cap on the cells of the adapted mesh, without the wall layers. Empty is none.",
           read_most_cells, no_trace},

          {"Interval", "5",
           "The time steps between adaptations. One leaves the mesh as it is if that still serves.",
           [](const Input &in, Settings &s)
           { s.adaptivity.interval = in.whole_number(1, limits::steps); },
           no_trace}};
}
} // namespace bmz
