#pragma once

#include <bmz/bubbles/cell_matrices.h>
#include <bmz/equation/divergence.h>
#include <bmz/system/point_values.h>

namespace bmz
{
/// The terms of the point sources and the wells. Each adds
///
///     draw S(u, v) − load S(1, v),   where   S(u, v) = u(x) v(x)
///
/// at its point x. The cells that hold x take equal fractions of that.
///
/// A velocity that comes out of a well is singular there, and the quadrature spreads its divergence
/// over the cells nearby. If that divergence adds up to the well's flow, it takes the place of S,
/// so the water enters where the flow starts, and a constant stays constant. In those cells the
/// advective form is made conservative, since the well's term speaks of mass. A computed flow
/// knows each well's divergence exactly.
class PointTerms
{
public:
  /// The @p discrete problem must outlive the object.
  PointTerms(const DiscreteProblem &discrete, bool steady);

  /// One source's S in one own cell, up to its weight().
  struct Spread
  {
    std::size_t source = 0;
    int cell = 0;
    /// The reference point x. Without one, S is the `divergence` in the cell.
    std::optional<Point> point{};
    PointMatrix divergence{};
    /// In a computed flow, how much of the well's water enters at each point of the CellRule.
    AtPoints<> portions{};
    /// S(1, v) for the v that is 1 at one point of the CellRule, and 0 at the others.
    AtPoints<> fractions{};
    /// S(u, 1) and S(1, v) for each of the cell's functions, and the latter as a condensed load.
    CellVector values{}, tests{}, response{};
  };

  /// Takes the data of @p time. Throws InputError. Only this is collective.
  void move_to(double time);
  void forget_rates() { rates_time.reset(); }
  /// Evaluates the bubbles of @p time at the points.
  void tabulate(double time);

  /// Ordered by cell.
  const std::vector<Spread> &spreads() const { return all; }
  /// How much a spread counts at present. It may be 0.
  double weight(const Spread &spread) const;
  const PointSource::Rates &rates(const std::size_t source) const { return all_rates[source]; }
  /// Whether a source is a well whose flow the velocity carries.
  bool feeds_flow(std::size_t source) const;
  /// Of each well. They are all of the data that the matrix depends on.
  std::vector<double> draws() const;

  /// Adds the terms with u to the form of an own @p cell. Returns its spreads, whose responses are
  /// left to the caller.
  std::vector<Spread *> add_to_form(int cell, const CellMatrices &matrices);

  /// For each well, what it takes out of the own cells, and what it adds to them.
  struct Exchange
  {
    double taken = 0, added = 0;
  };
  std::vector<Exchange> exchanges(const Vector &u) const;
  /// What the well of a @p spread takes out there.
  double taken(const Spread &spread, const Vector &u) const;

private:
  void find_divergences(double time);

  const DiscreteProblem &d;
  std::optional<Tabulator> tabulator;
  std::optional<double> rates_time, bubbles_time;
  std::vector<PointSource::Rates> all_rates;
  std::vector<Spread> all;
  /// The sum of the divergences around each well, over all ranks. Empty for a uniform flow.
  std::vector<double> outflows;
};
} // namespace bmz
