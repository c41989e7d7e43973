#pragma once

#include <bmz/dg/space.h>

namespace bmz
{
/// A cell's matrix, with a row for each test function.
using Block = std::array<Linear, 4>;

inline Linear basis_at(const Point &y)
{
  return {1, y[0], y[1], y[2]};
}
inline double dot(const Linear &a, const Linear &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}
inline Linear product(const Block &a, const Linear &u)
{
  return {dot(a[0], u), dot(a[1], u), dot(a[2], u), dot(a[3], u)};
}
/// These add a @p factor times a function, a matrix, and test × trialᵀ.
inline void add(const double factor, const Linear &term, Linear &sum)
{
  for (std::size_t k = 0; k < sum.size(); ++k)
    sum[k] += factor * term[k];
}
inline void add(const double factor, const Block &term, Block &sum)
{
  for (std::size_t i = 0; i < sum.size(); ++i)
    add(factor, term[i], sum[i]);
}
inline void add(const double factor, const Linear &test, const Linear &trial, Block &sum)
{
  for (std::size_t i = 0; i < sum.size(); ++i)
    add(factor * test[i], trial, sum[i]);
}
constexpr Block identity_block = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

/// Points in cells of a space, gathered so that a field is evaluated for many at once.
class DgPoints
{
public:
  explicit DgPoints(const DgSpace &space) : space(space) {}

  /// Either all points have a @p site, or none.
  void add(int cell, const Point &x, int site = -1);
  Samples samples(double time) const;
  std::vector<double> evaluate(const Field &field, double time) const;

  std::vector<Point> points;

private:
  const DgSpace &space;
  std::vector<std::uint32_t> origins;
  std::vector<int> cells, sites, dg_cells;
};

/// The value of a @p field that does not vary in space.
double uniform_value(const Field &field, double time);

/// Receives an own cell, its rule, and a field's values at the rule's points.
using RuleVisitor = std::function<void(int, const std::vector<CellPointWeight> &, const double *)>;

/// Samples a @p field in each own cell, with a rule of degree 2. Throws InputError.
void visit_samples(const DgSpace &space, const Field &field, double time, const RuleVisitor &visit);

/// ∫ f v for each own cell. Widens the @p range to the values that f takes.
std::vector<Linear> cell_loads(const DgSpace &space, const Field &f, double time, Range &range);

/// ∫ w u v for each own cell, for a weight w such as the capacity.
class WeightedMass
{
public:
  WeightedMass(const DgSpace &space, const Field &weight, double time);

  Block operator[](int cell) const;
  /// ∫ w
  double total(const int cell) const { return totals[cell]; }

  /// Of the weight.
  Range range;

private:
  std::vector<double> totals;
  /// Empty if the weight is constant in each cell.
  std::vector<Block> blocks;
};
} // namespace bmz
