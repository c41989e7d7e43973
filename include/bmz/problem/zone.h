#pragma once

#include <bmz/input/equation_settings.h>
#include <bmz/problem/regions.h>

namespace bmz
{
/// A region in `Fixed values` or in `Loading`.
struct Zone
{
  std::string name;
  /// Whether u is held at the `value`. Otherwise that is the rate at which the zone gains mass.
  bool is_fixed = false;
  Field indicator, value;
  /// u is held while this is not zero. It is the same everywhere.
  Field is_active;
};

/// Those with fixed values come first. Throws InputError.
std::vector<Zone> compile_zones(const EquationSettings &settings, const Regions &regions,
                                const Scope &scope);
} // namespace bmz
