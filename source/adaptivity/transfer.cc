#include "overlaps.h"

#include <bmz/adaptivity/transfer.h>
#include <bmz/base/dense.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/skeleton_means.h>
#include <bmz/system/projection.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// Πu at the vertices, from a cell's coefficients.
AtPoints<> projection_of(const LocalSpace &space, const double *coefficients)
{
  AtPoints<> values{};
  for (int v = 0; v < space.element.n_vertices; ++v)
    values[v] = coefficients[v] + coefficients[space.n_skeleton + v];
  return values;
}

double product(const AtPoints<> &a, const AtPoints<> &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Adds @p sign times the vertex part to the element bubbles' coefficients, which turns them into
/// Πu at the vertices, or back.
void add_vertex_part(const DiscreteProblem &d, const double sign, Vector &u)
{
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    for (int v = 0; v < d.space(cell).n_interior; ++v)
      u[d.interior_start(cell) + v] += sign * u[d.unknowns.of(cell)[v]];
}

/// One function on its way to the new cells.
class Arrival
{
public:
  Arrival(const DiscreteProblem &d, const OldCells &old, const std::vector<Overlap> &overlaps,
          const std::size_t function, const Range &whole)
      : d(d), old(old), overlaps(overlaps), function(function), whole(whole),
        projections(d.mesh.n_owned), ranges(d.mesh.n_owned)
  {
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      if (const int twin = overlaps[cell].twin; twin >= 0)
        projections[cell] = old_projection(twin, ranges[cell]);
      else
        project(cell);
  }

  /// Makes the integral of m u the given @p mass. It misses that only where the cells are not
  /// nested, or the rule is not exact for the capacity. The cells that have changed make up for it
  /// within their ranges, then all cells within the whole range, and only then beyond that.
  void restore_mass(const double mass, const std::vector<AtPoints<>> &capacities)
  {
    std::array<double, 2> sums{};
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const double own = product(capacities[cell], projections[cell]);
      sums = {sums[0] + own, sums[1] + std::abs(own)};
    }
    sum_each(sums, d.comm());
    double missing = mass - sums[0];

    const auto pay = [&](const auto &room)
    {
      if (std::abs(missing) <= round_off::arithmetic * sums[1])
        return;
      std::vector<AtPoints<>> rooms(d.mesh.n_owned);
      double total = 0;
      for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      {
        for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
          rooms[cell][v] = std::max(room(cell, projections[cell][v]), 0.0);
        total += product(capacities[cell], rooms[cell]);
      }
      total = sum(total, d.comm());
      const double paid = std::clamp(missing, -total, total);
      for (int cell = 0; total > 0 && cell < d.mesh.n_owned; ++cell)
        for (int v = 0; v < most_vertices; ++v)
          projections[cell][v] += paid / total * rooms[cell][v];
      missing -= paid;
    };
    const auto room_in = [&missing](const Range &range, const double value)
    { return missing > 0 ? range.high - value : value - range.low; };
    pay([&](int cell, double u) { return overlaps[cell].twin < 0 ? room_in(ranges[cell], u) : 0; });
    // What rests on an end of the range stays there if it can.
    pay([&](int /*cell*/, double u) { return std::min(whole.high - u, u - whole.low); });
    pay([&](int /*cell*/, double u) { return room_in(whole, u); });
    pay([&](int /*cell*/, double u) { return std::abs(u); });
  }

  Vector coefficients() const
  {
    Vector u = skeleton();
    u.resize(d.vector_size(), 0.0);
    d.unknowns.distribute(u.data());
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      std::copy_n(projections[cell].begin(), d.space(cell).n_interior, &u[d.interior_start(cell)]);
    add_vertex_part(d, -1, u);
    return u;
  }

private:
  AtPoints<> old_projection(const int old_cell, Range &range) const
  {
    const LocalSpace &space = d.space_of(old.shape(old_cell));
    const AtPoints<> values = projection_of(space, old.coefficients(old_cell, function));
    for (int v = 0; v < space.element.n_vertices; ++v)
      range.include(values[v]);
    return values;
  }

  /// With the overlap's own mass matrix, so that a vertex function comes through as it is.
  void project(const int cell)
  {
    const ReferenceCell &shape = d.mesh.reference(cell);
    const int n = shape.n_vertices();
    std::array<double, std::size_t{most_vertices} * (most_vertices + 1)> rows{};
    bool extrapolates = false;
    for (const OverlapPoint &point : overlaps[cell].points)
    {
      const AtPoints<> values = old_projection(point.old_cell, ranges[cell]);
      const ReferenceCell &old_shape = reference_cell(old.shape(point.old_cell));
      extrapolates = extrapolates || old_shape.clearance(point.old_reference) < -1e-9;
      std::array<double, most_vertices + 1> row{};
      for (int v = 0; v < n; ++v)
        row[v] = shape.value(v, point.reference);
      for (int v = 0; v < old_shape.n_vertices(); ++v)
        row[n] += values[v] * old_shape.value(v, point.old_reference);
      for (int i = 0; i < n; ++i)
        for (int j = 0; j <= n; ++j)
          rows[i * (n + 1) + j] += point.weight * row[i] * row[j];
    }
    solve_in_place(rows.data(), n, n + 1);
    for (int v = 0; v < n; ++v)
      projections[cell][v] = rows[v * (n + 1) + n];
    if (Range &range = ranges[cell]; extrapolates)
    {
      const double margin = farthest_outside * (range.high - range.low);
      range = {std::max(range.low - margin, whole.low), std::min(range.high + margin, whole.high)};
    }
    limit(cell);
  }

  void limit(const int cell)
  {
    const Range &range = ranges[cell];
    const double slack = round_off::sums * std::max(std::abs(range.low), std::abs(range.high));
    AtPoints<> &values = projections[cell];
    const int n = d.space(cell).element.n_vertices;
    if (std::all_of(values.begin(), values.begin() + n,
                    [&](const double u)
                    { return u >= range.low - slack && u <= range.high + slack; }))
      return;
    const Projector projector(d, cell);
    AtPoints<> at_points{};
    for (int q = 0; q < n; ++q)
      at_points[q] = sum_of(0, n, [&](const int v) { return projector.value(q, v) * values[v]; });
    values = projector.at_vertices(projector.limit(at_points, range));
  }

  /// A skeleton unknown that a twin has keeps its value. Any other gets the average of what its
  /// cells' projections say.
  Vector skeleton() const
  {
    const int n = d.unknowns.n_local();
    std::array<Vector, 2> sums = {Vector(n, 0.0), Vector(n, 0.0)};
    std::array<Vector, 2> counts = sums;
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const int twin = overlaps[cell].twin;
      const std::vector<SkeletonMean> &means = skeleton_means(d.space(cell).element);
      for (int f = 0; f < d.space(cell).n_skeleton; ++f)
      {
        const int i = d.unknowns.of(cell)[f];
        sums[twin < 0][i] += twin < 0 ? product(means[f].of_vertices, projections[cell])
                                      : old.coefficients(twin, function)[f];
        ++counts[twin < 0][i];
      }
    }
    for (Vector *part : {&sums[0], &sums[1], &counts[0], &counts[1]})
      d.unknowns.add_to_owners(part->data());
    Vector u(n, 0.0);
    std::vector<bool> is_mean(d.unknowns.n_owned);
    for (int i = 0; i < d.unknowns.n_owned; ++i)
    {
      is_mean[i] = counts[0][i] == 0;
      u[i] = sums[is_mean[i]][i] / counts[is_mean[i]][i];
    }
    d.unknowns.update_ghosts(u.data());
    d.unknowns.distribute(u.data());

    // A bubble's coefficient is what the vertex functions leave over of its mean.
    for (int cell = 0; cell < d.mesh.n_cells(); ++cell)
    {
      const Element &e = d.space(cell).element;
      const int *indices = d.unknowns.of(cell);
      for (int f = e.n_vertices; f < d.space(cell).n_skeleton; ++f)
        if (indices[f] < d.unknowns.n_owned && is_mean[indices[f]])
        {
          is_mean[indices[f]] = false;
          const SkeletonMean &mean = skeleton_means(e)[f];
          for (int v = 0; v < e.n_vertices; ++v)
            u[indices[f]] -= mean.of_vertices[v] * u[indices[v]];
        }
    }
    d.unknowns.update_ghosts(u.data());
    return u;
  }

  const DiscreteProblem &d;
  const OldCells &old;
  const std::vector<Overlap> &overlaps;
  std::size_t function;
  /// Of the old Πu.
  Range whole;
  /// For each own cell: Πu at its vertices, and the range of the old ones that it comes from.
  std::vector<AtPoints<>> projections;
  std::vector<Range> ranges;
};

std::vector<AtPoints<>> capacities_of_cells(const DiscreteProblem &d)
{
  std::vector<AtPoints<>> capacities(d.mesh.n_owned);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    capacities[cell] = d.vertex_capacities(cell);
  return capacities;
}
} // namespace

Transfer::Transfer(const DiscreteProblem &d, std::shared_ptr<const Leaves> leaves,
                   const std::vector<const Vector *> &functions)
    : old_leaves(std::move(leaves)), old(std::make_unique<OldCells>(d, functions)),
      masses(functions.size(), 0.0), ranges(functions.size())
{
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const AtPoints<> capacities = d.vertex_capacities(cell);
    for (std::size_t k = 0; k < masses.size(); ++k)
    {
      const AtPoints<> values = projection_of(d.space(cell), old->coefficients(cell, k));
      masses[k] += product(capacities, values);
      for (int v = 0; v < d.space(cell).element.n_vertices; ++v)
        ranges[k].include(values[v]);
    }
  }
  sum_each(masses, d.comm());
  for (Range &range : ranges)
    range = over_ranks(range, d.comm());
}

Transfer::~Transfer() = default;

void Transfer::finish(const DiscreteProblem &d, const Leaves &leaves,
                      const std::vector<Vector *> &functions)
{
  old->send_to(d.mesh, *old_leaves, leaves, d.comm());
  std::vector<Overlap> overlaps(d.mesh.n_owned);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    const auto [first, last] = leaves.overlap(d.mesh.cells[cell].host, *old_leaves);
    overlaps[cell] = find_overlap(d, cell, *old, old->hosted_by(first, last));
  }
  const std::vector<AtPoints<>> capacities = capacities_of_cells(d);
  for (std::size_t k = 0; k < functions.size(); ++k)
  {
    Arrival arrival(d, *old, overlaps, k, ranges[k]);
    arrival.restore_mass(masses[k], capacities);
    *functions[k] = arrival.coefficients();
  }
}

void conform(const DiscreteProblem &d, Vector &u)
{
  if (!d.unknowns.any_hang)
    return;
  add_vertex_part(d, 1, u);
  d.unknowns.distribute(u.data());
  add_vertex_part(d, -1, u);
}
} // namespace bmz
