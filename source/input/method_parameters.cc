#include "sections.h"

#include <bmz/base/limits.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

#include <cmath>

namespace bmz
{
namespace
{
constexpr int auto_zoom_factor_2d = 4, auto_zoom_factor_3d = 3;

void read_method(const Input &in, Settings &settings)
{
  std::vector<std::pair<std::string, Method>> choices = {
      {"auto", in.parameters.mesh_facts.is_uncut ? Method::dg : Method::bmz}};
  for (std::size_t k = 0; k < method_names.size(); ++k)
    choices.emplace_back(method_names[k], static_cast<Method>(k));
  settings.method.name = read_choice(in.entry, choices);
  settings.method.name_place = in.entry.place;
  in.refuse_unless_2d(settings.method.name == Method::rfbe, "the method rfbe");
}

void read_zoom_factor(const Input &in, Settings &settings)
{
  MethodSettings &method = settings.method;
  const bool solid = in.dim == 3;
  method.zoom_factor = solid ? auto_zoom_factor_3d : auto_zoom_factor_2d;
  if (!in.is_auto())
    method.zoom_factor = static_cast<int>(in.whole_number(
        limits::least_zoom_factor, solid ? limits::zoom_factor_3d : limits::zoom_factor_2d));
  method.zoom_factor_place = in.entry.place;
}

void read_zoom_depth(const Input &in, Settings &settings)
{
  settings.method.zoom_depth =
      read_choice<ZoomDepth>(in.entry, {{"auto", ZoomDepth::automatic}, {"full", ZoomDepth::full}});
}

void read_data(const Input &in, Settings &settings)
{
  settings.method.data = read_choice<Data>(
      in.entry, {{"projected", Data::projected}, {"interpolated", Data::interpolated}});
}

void read_patches(const Input &in, Settings &settings)
{
  settings.method.patches =
      read_choice<Patches>(in.entry, {{"auto", in.dim == 2 ? Patches::exact : Patches::mirrored},
                                      {"exact", Patches::exact},
                                      {"mirrored", Patches::mirrored}});
  in.refuse_unless_2d(settings.method.patches == Patches::exact, "exact patches");
}

void read_bubbles_per_edge(const Input &in, Settings &settings)
{
  MethodSettings &method = settings.method;
  const bool two_bubbles = in.whole_number(1, 2) == 2;
  in.refuse_unless_2d(two_bubbles, "two bubbles per edge");
  if (two_bubbles && method.name == Method::rfbe)
    refuse(in.entry, "rfbe does not offer two bubbles per edge; bmz does.");
  method.bubbles_per_edge = two_bubbles && method.name == Method::bmz ? 2 : 1;
}

void read_bounds(const Input &in, Settings &settings)
{
  MethodSettings &method = settings.method;
  const Entry &bounds = in.entry;
  method.bounds_place = bounds.place;
  method.auto_bounds = in.is_auto();
  if (method.auto_bounds || bounds.text.empty())
    return;
  const auto read_end = [&](const Entry &end, double open)
  {
    if (end.text.empty())
      return open;
    if (find_name(end.text, {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}))
      return std::copysign(open, starts_with(end.text, "-") ? -1 : 1);
    return evaluate_constant(end, in.constants);
  };
  const std::vector<Entry> ends = split_components(bounds, 2, "low, high");
  method.low = read_end(ends[0], method.low);
  method.high = read_end(ends[1], method.high);
  if (method.low >= method.high)
    refuse(bounds, fmt::format("the low bound, {}, must lie below the high one, {}.", method.low,
                               method.high));
}

void read_cache_size(const Input &in, Settings &settings)
{
  const double megabytes = in.number();
  if (megabytes < 0 || megabytes > limits::cache_megabytes)
    refuse(in.entry, fmt::format("expected a size from 0 to the limit of {} MB, but found {}.",
                                 limits::cache_megabytes, megabytes));
  settings.method.cache_megabytes = megabytes;
}
} // namespace

std::vector<Declaration> method_parameters()
{
  return {
      {"Name", "auto",
       "`bmz` (element and patch bubbles), `dg` (upwind discontinuous Galerkin of degree 1), one "
       "of the residual-free bubble methods `rfb`, "
       "`rfb-nodal` and `rfbe`, `supg`, or `galerkin`. `auto` is `dg` for stored flows and for "
       "polygons and polyhedra, and else `bmz`.",
       read_method, [](const Settings &s, Trace &trace) { trace.add(s.method.name); },
       [](const Settings &s, const std::string &)
       { return method_names[static_cast<std::size_t>(s.method.name)]; }},

      {"Zoom factor", "auto",
       "M, the pieces into which each level of the zoom cuts a side: 3 to 64, at least 4 on "
       "triangles, and 3 to 8 in 3D. `auto` is 4, and 3 in 3D. The paper takes 20.",
       read_zoom_factor, [](const Settings &s, Trace &trace) { trace.add(s.method.zoom_factor); },
       [](const Settings &s, const std::string &) { return std::to_string(s.method.zoom_factor); }},

      {"Zoom depth", "auto",
       "How the zoom ends. `full` is the paper's recursion, down to linear functions, which "
       "tetrahedra do not offer. "
       "`auto` ends after one step, on the bubbles' limit for thin layers, or on polynomial "
       "bubbles where the cell Péclet number is moderate.",
       read_zoom_depth,
       [](const Settings &s, Trace &trace)
       { trace.add_unless(s.method.zoom_depth, ZoomDepth::full); }},

      {"Data", "projected",
       "How the initial value, the boundary's data and the source enter. `projected` integrates "
       "them, with their jumps and peaks, and gives their means to the bubbles. `interpolated` "
       "samples them at the vertices and the Gauss points, as the paper does.",
       read_data,
       [](const Settings &s, Trace &trace)
       { trace.add_unless(s.method.data, Data::interpolated); }},

      {"Patches", "auto",
       "`exact` computes a patch bubble from both of its cells, and `mirrored` from each cell and "
       "its mirror image, which is the paper's rule for varying coefficients. `auto` is `exact` in "
       "2D and else `mirrored`.",
       read_patches, [](const Settings &s, Trace &trace) { trace.add(s.method.patches); },
       [](const Settings &s, const std::string &)
       { return s.method.patches == Patches::exact ? "exact" : "mirrored"; }},

      {"Bubbles per edge", "1",
       "`1`, or `2` for sharper layers along walls. It applies to `bmz` in 2D.",
       read_bubbles_per_edge,
       [](const Settings &s, Trace &trace) { trace.add(s.method.bubbles_per_edge); }},

      {"Bounds", "auto",
       "`auto` limits the results to the range of the maximum principle, where that is known. "
       "`low, high` limits them to that range, and stops sinks at its ends. An open end is `-inf` "
       "or `inf`. An empty value leaves the solution as it is.",
       read_bounds,
       [](const Settings &s, Trace &trace) {
         trace.add(s.method.auto_bounds ? "auto"
                                        : fmt::format("{} {}", s.method.low, s.method.high));
       }},

      {"Share levels", "true", "Whether cells that are nearly alike share levels of their zoom.",
       [](const Input &in, Settings &s) { s.method.share_levels = read_bool(in.entry); },
       [](const Settings &s, Trace &trace)
       { trace.add_to("the sharing of levels", s.method.share_levels); }},

      {"Cache size", "256", "The most memory for shared levels on each rank, in MB.",
       read_cache_size, no_trace},

      {"Bubble file", "",
       "A file, relative to the working directory, that keeps computed bubbles for later runs.",
       [](const Input &in, Settings &s) { s.method.bubble_file = unquote(in.entry.text); },
       no_trace,
       [](const Settings &s, const std::string &) { return prm_path(s.method.bubble_file); },
       Declaration::Kind::path}};
}
} // namespace bmz
