#pragma once

#include <bmz/input/equation_settings.h>
#include <bmz/input/expression.h>

namespace bmz
{
/// An entry of `Wells` or of `Point sources`.
struct PointSource
{
  /// What it does at one time: it adds `load`, and takes away `draw` times the local u.
  struct Rates
  {
    double flow = 0, load = 0, draw = 0;
  };

  bool is_well = false;
  Point position{};
  /// A well's flow, or a source's rate.
  Field rate;
  /// What a well's water carries in.
  std::optional<Field> value;
  /// "flow.prm:12: Equation/Wells: the well at (1, 2)", for messages.
  std::string title;

  /// The point lies in the coarse cell @p origin. Throws InputError.
  Rates rates(std::uint32_t origin, double time) const;
};

/// The wells in their order, and then the point sources. Throws InputError.
std::vector<PointSource> compile_point_sources(const EquationSettings &settings,
                                               const Scope &scope);
} // namespace bmz
