#pragma once

#include <bmz/base/range.h>
#include <bmz/equation/coefficients.h>
#include <bmz/space/regions.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The L2 projection onto the vertex functions of a cell or of one of its sides. A projection is
/// held as its values at the points of the CellRule, so the form takes it in place of samples.
class Projector
{
public:
  static constexpr int whole_cell = -1;
  Projector(const LocalMesh &mesh, int cell, int side = whole_cell);
  /// For u itself in an own cell. The integrals that it keeps are those of m u.
  Projector(const DiscreteProblem &discrete, int cell);

  const Region region;

  int size() const { return static_cast<int>(region.vertices.size()); }
  /// The measure that point @p q stands for, times any capacity, and vertex function @p l there.
  double weight(const int q) const { return weights[q] * capacities[q]; }
  double value(const int q, const int l) const { return values[q * size() + l]; }

  /// The projection of the data that a @p rule holds.
  AtPoints<> project(const std::vector<WeightedValue> &rule) const;
  AtPoints<> at_vertices(const AtPoints<> &projection) const;

  /// The nearest function with the same integral that stays in the @p range.
  AtPoints<> limit(const AtPoints<> &projection, const Range &range) const;

  /// A projection for a load. It keeps the sign of the data, and their range if they @p jump.
  AtPoints<> project_load(const std::vector<WeightedValue> &rule, bool jump) const;

private:
  const double *values, *to_vertices;
  Coordinates coordinates;
  AtPoints<> weights{}, capacities{};
};

Range range_of(const std::vector<WeightedValue> &rule);
} // namespace bmz
