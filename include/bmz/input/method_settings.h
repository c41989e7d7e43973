#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <string>

namespace bmz
{
/// Checkpoints hold these by their numbers, so a new one goes last.
enum class Method
{
  bmz,
  rfb,
  rfb_nodal,
  rfbe,
  supg,
  galerkin,
  dg
};

/// What Method/Name calls them, in the same order.
constexpr std::array<const char *, 7> method_names = {"bmz",  "rfb",      "rfb-nodal", "rfbe",
                                                      "supg", "galerkin", "dg"};

enum class Patches
{
  exact,
  mirrored
};

/// `full` is the paper's recursion. `automatic` decides for each cell how its zoom ends.
enum class ZoomDepth
{
  full,
  automatic
};

/// How the initial value, the boundary's data and the source enter.
enum class Data
{
  interpolated,
  projected
};

/// The method, with every `auto` resolved.
struct MethodSettings
{
  Method name = Method::bmz;
  std::string name_place;
  int zoom_factor = 4;
  std::string zoom_factor_place;
  ZoomDepth zoom_depth = ZoomDepth::automatic;
  Data data = Data::projected;
  Patches patches = Patches::exact;
  int bubbles_per_edge = 1;
  /// Whether what users see is limited to the range of the maximum principle. The solve ignores it.
  bool auto_bounds = true;
  /// The bounds that are given.
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  std::string bounds_place;
  /// Whether nearly alike cells share their finer levels.
  bool share_levels = true;
  /// The cap on the memory that shared levels take on each rank.
  double cache_megabytes = 256;
  /// The file of saved bubbles; empty for none.
  std::string bubble_file;

  bool has_bubbles() const
  {
    return name != Method::supg && name != Method::galerkin && name != Method::dg;
  }
  /// How many patch bubbles the method has on each edge.
  int n_patch_bubbles() const
  {
    return name == Method::bmz || name == Method::rfbe ? bubbles_per_edge : 0;
  }
  bool has_bounds() const { return std::isfinite(low) || std::isfinite(high); }
  bool limits() const { return auto_bounds || has_bounds(); }
};
} // namespace bmz
