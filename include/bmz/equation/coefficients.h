#pragma once

#include <bmz/base/field.h>
#include <bmz/base/tensor.h>
#include <bmz/cell/shape.h>
#include <bmz/input/expression.h>
#include <bmz/input/settings.h>

#include <functional>
#include <vector>

namespace bmz
{
/// The coefficients of m u_t − div(D∇u) + a·∇u + cu = f at a point.
struct Coefficients
{
  /// The ε in D = ε I + anisotropy.
  double diffusion = 0;
  Point velocity{};
  double reaction = 0;
  double capacity = 1;
  /// Zero for a scalar diffusion. Only its sum with ε I need be semidefinite.
  Tensor anisotropy{};

  /// D v
  Point diffusion_times(const Point &v) const { return sum(scaled(v, diffusion), anisotropy * v); }
  /// n·D n, for the unit vector n along @p direction.
  double diffusion_along(const Point &direction) const;
  /// D
  Tensor diffusion_tensor(int dim) const;

  /// Multiplies every coefficient by a @p weight.
  void weigh(double weight);
};

/// One quantity at the points of a cell's CellRule, and at those on one of its sides.
template <typename Value = double>
using AtPoints = std::array<Value, most_vertices>;
template <typename Value = double>
using AtSidePoints = std::array<Value, most_side_vertices>;

/// The velocity at the points of each side, as seen from inside the cell.
using SideVelocities = std::array<AtSidePoints<Point>, most_sides>;

/// The coefficients of one cell, times the weight of its Coordinates.
struct CellSamples
{
  CellSamples(const Coefficients *inside) : inside(inside) {}

  /// At the points of its CellRule.
  const Coefficients *inside;
  /// Without them, the form takes the flow to be free of divergence.
  const SideVelocities *on_sides = nullptr;

  const Coefficients &operator[](const std::size_t q) const { return inside[q]; }
  /// Whether the diffusion is a scalar at the first @p n points.
  bool isotropic(int n) const;
};

/// The coefficients as functions of space and time.
struct CoefficientFields
{
  Field capacity;  ///< Constant in time. Throws InputError where it is not positive.
  Field diffusion; ///< The part that is given as a scalar. Throws InputError where it is negative.
  /// The entries of the part that is given as a Tensor, and three dispersivities. Either may be
  /// empty.
  std::vector<Field> tensor, dispersivities;
  std::vector<Field> velocity;
  Field reaction;

  std::vector<const Field *> all() const;
  /// Whether `diffusion` is all of D.
  bool diffusion_is_scalar() const { return tensor.empty() && dispersivities.empty(); }
  bool vary_in_space() const;
  bool vary_in_time() const;

  /// One value for each sample. Throws InputError for a tensor that is not positive semidefinite.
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
