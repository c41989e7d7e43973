#pragma once

#include <bmz/base/field.h>
#include <bmz/cell/shape.h>
#include <bmz/input/expression.h>
#include <bmz/input/settings.h>

#include <functional>
#include <vector>

namespace bmz
{
/// The coefficients of u_t − div(ε∇u) + a·∇u + cu = f at a point.
struct Coefficients
{
  double diffusion = 0;
  Point velocity{};
  double reaction = 0;
};

/// One quantity at the points of a cell's CellRule, and at those on one of its sides.
template <typename Value = double>
using AtPoints = std::array<Value, most_vertices>;
template <typename Value = double>
using AtSidePoints = std::array<Value, most_side_vertices>;

/// The velocity at the points of each side, as seen from inside the cell.
using SideVelocities = std::array<AtSidePoints<Point>, most_sides>;

/// The coefficients of one cell.
struct CellSamples
{
  CellSamples(const Coefficients *inside) : inside(inside) {}

  /// At the points of its CellRule.
  const Coefficients *inside;
  /// Without them, the form takes the flow to be free of divergence.
  const SideVelocities *on_sides = nullptr;

  const Coefficients &operator[](const std::size_t q) const { return inside[q]; }
};

/// The coefficients as functions of space and time.
struct CoefficientFields
{
  Field diffusion; ///< Throws InputError where it is negative.
  std::vector<Field> velocity;
  Field reaction;

  std::vector<const Field *> all() const;
  bool vary_in_space() const;
  bool vary_in_time() const;

  /// One value for each sample.
  std::vector<Coefficients> evaluate(const Samples &samples) const;
};

/// Compiles the components of one expression.
using ComponentCompiler = std::function<std::vector<Field>(const Entry &)>;
/// Applies a ComponentCompiler to a parameter, which may hold an expression for each region.
using ParameterCompiler =
    std::function<std::vector<Field>(const Entry &, const ComponentCompiler &)>;

/// Throws InputError.
CoefficientFields compile_coefficients(const EquationSettings &settings, const Scope &scope,
                                       const ParameterCompiler &compile);
} // namespace bmz
